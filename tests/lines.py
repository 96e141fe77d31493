"""Small random timetable instances that use every table."""

from itertools import pairwise

from hypothesis import strategies as st

from metarail_timetable import model
from metarail_timetable.problem import Timetable

minutes = st.sampled_from([0.5, 1, 2, 3, 4.3, 7, 1 / 3])


@st.composite
def lines(draw, trains=7, stations=6):
    names = [f"S{k}" for k in range(draw(st.integers(2, stations)))]
    sections = list(pairwise(names))
    headway = draw(st.sampled_from([0.3, 1, 2, 0]))
    tracks = st.sampled_from([1, 2, None] if headway else [None])
    runners = [
        model.Train(
            f"T{k}",
            *draw(
                st.sampled_from([(names[0], names[-1]), (names[-1], names[0])])
                | st.permutations(names)
            )[:2],
            ready=draw(st.integers(0, 8)),
            weight=draw(st.sampled_from([1, 2, 5, 0])),
        )
        for k in range(draw(st.integers(min(3, trains), trains)))
    ]
    starts = draw(st.lists(st.integers(0, 15), max_size=3))
    return Timetable(
        model.Instance(
            settings=model.Settings(headway, draw(st.sampled_from([0, 0.1])), draw(st.booleans())),
            stations=tuple(model.Station(name, tracks=draw(tracks)) for name in names),
            sections=tuple(
                model.Section(*ends, draw(st.integers(1, 2)), draw(st.sampled_from([None, 0, 3])))
                for ends in sections
                if draw(st.booleans())
            ),
            trains=tuple(runners),
            run_times=tuple(
                model.RunTime(t.id, *ends, draw(minutes)) for t in runners for ends in sections
            ),
            stops=tuple(
                model.Stop(t.id, draw(st.sampled_from(names)), draw(minutes)) for t in runners
            ),
            closures=tuple(
                model.Closure(*draw(st.sampled_from(sections)), start, start + draw(minutes))
                for start in starts
            ),
        )
    )
