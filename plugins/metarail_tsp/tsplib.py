"""TSPLIB's instance and tour files (Reinelt, 1991)."""

import math
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from metarail import InputError, read_text
from metarail_tsp.model import METRICS, City, Instance, Settings, TourPlan, Visit

# For each layout, the columns that row r lists among n. A triangle listed by columns is the
# other triangle listed by rows.
_LAYOUTS: dict[str, Callable[[int, int], range]] = {
    "FULL_MATRIX": lambda r, n: range(n),
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), lambda r, n: range(r + 1, n)),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), lambda r, n: range(r)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), lambda r, n: range(r, n)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), lambda r, n: range(r + 1)),
}
_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "TOUR_SECTION")
_KEYWORD = re.compile(r"([A-Za-z][A-Za-z_]*)\s*(:?)\s*(.*)")


class TsplibFile:
    """The `KEY : value` lines, and each section's numbers with the lines that they stand on."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.keys: dict[str, tuple[int, str]] = {}
        self.sections: dict[str, list[tuple[int, list[float]]]] = {}
        section = None
        # Only comments hold anything but ASCII, so any code page will do.
        lines = re.split(r"\r\n|\r|\n", read_text(path, "latin-1"))
        for number, line in enumerate(map(str.strip, lines), start=1):
            keyword = _KEYWORD.fullmatch(line)
            name = keyword[1].upper() if keyword else ""
            if name == "EOF":
                break
            if name.endswith("_SECTION"):
                if name not in _SECTIONS or name in self.sections:
                    raise self.error(number, f"{name} is repeated or not supported")
                section = self.sections[name] = []
                line = keyword[3] if keyword else ""
            elif keyword and keyword[2]:
                self.keys[name], line = (number, keyword[3]), ""
            if line and section is None:
                raise self.error(number, f"'{line[:40]}' is neither 'KEY : value' nor a section")
            if line and section is not None:
                section.append((number, [self._number(word, number) for word in line.split()]))

    def error(self, line: int | None, cause: str) -> InputError:
        return InputError(f"{self.path}{f', line {line}' if line else ''}: {cause}")

    def _number(self, word: str, line: int) -> float:
        try:
            if math.isfinite(number := float(word)):
                return number
        except ValueError:
            pass
        raise self.error(line, f"'{word[:40]}' is not a number")

    def word(self, key: str, allowed: tuple[str, ...], default: str | None = None) -> str:
        line, text = self.keys.get(key, (None, default))
        if not text:
            raise self.error(line, f"{key} is missing")
        if (word := text.split()[0].upper()) not in allowed:
            raise self.error(line, f"{key} is {word}, but we read only {', '.join(allowed)}")
        return word

    def size(self) -> int:
        line, text = self.keys.get("DIMENSION", (None, ""))
        if not re.fullmatch("[0-9]{1,9}", text):
            raise self.error(line, "DIMENSION must give the number of cities")
        return int(text)

    def numbers(self, section: str) -> Iterator[tuple[int, float]]:
        if section not in self.sections:
            raise self.error(None, f"{section} is missing")
        return ((line, number) for line, row in self.sections[section] for number in row)


def read_instance(path: Path) -> Instance:
    file = TsplibFile(path)
    file.word("TYPE", ("TSP", "ATSP"), "TSP")
    size, metric = file.size(), file.word("EDGE_WEIGHT_TYPE", (*METRICS[1:], "EXPLICIT"))
    if metric != "EXPLICIT":
        places = _places(file, "NODE_COORD_SECTION", size)
        cities = tuple(City(str(k), *place) for k, place in enumerate(places, start=1))
        return Instance(settings=Settings(metric), cities=cities)
    rows = _matrix(file, size)
    drawn = [
        name for name in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION") if name in file.sections
    ]
    cities = tuple(City(str(k), distances=tuple(row)) for k, row in enumerate(rows, start=1))
    if drawn:
        spots = zip(cities, _places(file, drawn[0], size), strict=True)
        cities = tuple(City(city.id, x, y, city.distances) for city, (x, y) in spots)
    return Instance(cities=cities)


def _places(file: TsplibFile, section: str, size: int) -> list[tuple[float, float]]:
    if section not in file.sections:
        raise file.error(None, f"{section} is missing")
    places = {}
    for line, row in file.sections[section]:
        if len(row) != 3:
            raise file.error(line, f"a city needs its number, x and y, not {len(row)} numbers")
        if not (row[0].is_integer() and 1 <= row[0] <= size) or row[0] in places:
            raise file.error(line, f"city {row[0]:g} is repeated, or not from 1 to {size}")
        places[row[0]] = (row[1], row[2])
    if len(places) != size:
        raise file.error(None, f"{section} has {len(places)} cities, but DIMENSION is {size}")
    return [places[number] for number in sorted(places)]


def _matrix(file: TsplibFile, size: int) -> list[list[float]]:
    layout = file.word("EDGE_WEIGHT_FORMAT", tuple(_LAYOUTS))
    numbers = list(file.numbers("EDGE_WEIGHT_SECTION"))
    columns = _LAYOUTS[layout]
    due = size * (len(columns(0, size)) + len(columns(size - 1, size))) // 2
    if len(numbers) != due:
        cause = f"{layout} needs {due} numbers for {size} cities, but there are {len(numbers)}"
        raise file.error(numbers[-1][0] if numbers else None, cause)
    rows = [[0.0] * size for _ in range(size)]
    cells = ((row, column) for row in range(size) for column in columns(row, size))
    for (row, column), (line, number) in zip(cells, numbers, strict=True):
        if row != column:  # diagonals hold placeholders
            if number < 0:
                raise file.error(line, f"the distance {number:g} is negative")
            rows[row][column] = number
            if layout != "FULL_MATRIX":
                rows[column][row] = number
    return rows


def read_tour(path: Path, instance: Instance) -> TourPlan:
    """A tour file numbers the cities from 1, in the order of their table."""
    file = TsplibFile(path)
    file.word("TYPE", ("TOUR",), "TOUR")
    visits, ended = [], False
    for line, number in file.numbers("TOUR_SECTION"):
        if number == -1:
            ended = True
        elif ended:
            raise file.error(line, "a second tour begins here, but a plan is one tour")
        elif not (number.is_integer() and 1 <= number <= len(instance.cities)):
            raise file.error(line, f"{number:g} is no city from 1 to {len(instance.cities)}")
        else:
            visits.append(Visit(instance.cities[int(number) - 1].id))
    return TourPlan(tuple(visits))


def tour_text(plan: TourPlan, instance: Instance) -> str:
    number = {city.id: str(index) for index, city in enumerate(instance.cities, start=1)}
    if unknown := [visit.city for visit in plan.tour if visit.city not in number]:
        raise InputError(f"a tour file cannot name '{unknown[0]}', which is not in the instance")
    heading = ["NAME : tour", "TYPE : TOUR", f"DIMENSION : {len(plan.tour)}", "TOUR_SECTION"]
    return "\n".join([*heading, *(number[visit.city] for visit in plan.tour), "-1", "EOF", ""])
