"""The only module that imports highspy.

HiGHS overruns its time limit and holds back Ctrl-C, so it runs in a process of its own, which
reports each solution as it comes and is killed when the run ends.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from math import inf
from threading import Thread
from typing import IO, Any

import attrs

from metarail._core.clock import Halt
from metarail.program import Matrix

POLL_SECONDS = 0.02
RELATIVE_GAP = 1e-7


@attrs.define
class Findings:
    """The best values so far with their cost, and what is proven: no cost is below `bound`."""

    values: list[float] | None = None
    cost: float = inf
    bound: float = -inf
    nodes: int = 0
    ended: bool = False


def solve(
    matrix: Matrix, *, seed: int, nodes: int | None, halt: Halt, watch: Callable[[Findings], None]
) -> Findings:
    """Minimise until it is proven, `nodes` are searched, or `halt` is set."""
    findings = Findings()
    if not matrix.costs:
        return Findings([], 0, 0, ended=True)
    command = [sys.executable, "-P", "-c", "from metarail.mip import serve; serve()"]
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        start_new_session=True,  # Ctrl-C is ours to answer
        bufsize=0,
    ) as child:
        talk = Thread(target=_talk, args=(child, (matrix, seed, nodes), findings, watch))
        talk.start()
        while talk.is_alive() and not halt.is_set():
            talk.join(POLL_SECONDS)
        child.kill()
        talk.join()
    if not findings.ended and not halt.is_set():
        raise MemoryError(f"HiGHS died with status {child.returncode}, most likely out of memory")
    return findings


def _talk(
    child: "subprocess.Popen[bytes]",
    job: object,
    findings: Findings,
    watch: Callable[[Findings], None],
) -> None:
    assert child.stdin
    assert child.stdout
    with (
        suppress(OSError, EOFError, pickle.UnpicklingError),  # the child was killed
        open(child.stdin.fileno(), "wb", closefd=False) as to_child,
        open(child.stdout.fileno(), "rb", closefd=False) as from_child,
    ):
        _send(to_child, job)
        while not findings.ended:
            for name, value in pickle.load(from_child).items():
                setattr(findings, name, value)
            watch(findings)


def _send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def serve() -> None:
    """The child's side. It ends as soon as its parent does."""
    import highspy

    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever HiGHS prints must not reach the channel
    matrix, seed, nodes = pickle.load(sys.stdin.buffer)
    Thread(target=_end_with_parent, daemon=True).start()
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    options = {"output_flag": False, "mip_rel_gap": RELATIVE_GAP, "random_seed": seed % 2**31}
    options |= {"mip_max_nodes": min(nodes, 2**31 - 1)} if nodes else {}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    _pass_model(highs, matrix)
    _report_progress(highs, channel)
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    last: dict[str, object] = {"nodes": max(info.mip_node_count, 0)}
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        last |= {"values": highs.getSolution().col_value, "cost": info.objective_function_value}
    if status == highspy.HighsModelStatus.kOptimal:
        last["bound"] = info.objective_function_value
    elif status == highspy.HighsModelStatus.kInfeasible:
        last["bound"] = inf
    elif status == highspy.HighsModelStatus.kSolutionLimit:
        last["bound"] = info.mip_dual_bound
    _send(channel, {**last, "ended": True})


def _end_with_parent() -> None:
    os.read(0, 1)
    os._exit(1)


def _pass_model(highs: Any, matrix: Matrix) -> None:
    from numpy import asarray

    columns = (matrix.costs, matrix.lows, matrix.highs)
    rows = (matrix.row_lows, matrix.row_highs, matrix.row_starts, matrix.columns, matrix.values)
    sizes = (len(matrix.costs), len(matrix.row_lows), len(matrix.values))
    by_rows, minimise, offset = 2, 1, 0.0
    highs.passModel(
        *sizes, by_rows, minimise, offset, *map(asarray, (*columns, *rows, matrix.integer))
    )
    if len(matrix.start) == len(matrix.costs):  # HiGHS is slow to complete a partial start
        numbers = asarray(list(matrix.start), dtype="int32")
        highs.setSolution(len(numbers), numbers, asarray(list(matrix.start.values()), dtype=float))


def _report_progress(highs: Any, channel: IO[bytes]) -> None:
    reported_at = 0.0

    def report_solution(event: Any) -> None:
        found = event.data_out
        _send(
            channel, {"values": found.mip_solution.tolist(), "cost": found.objective_function_value}
        )

    def report_bound(event: Any) -> None:
        nonlocal reported_at
        state = event.data_out
        if state.running_time > reported_at + 0.1:
            reported_at = state.running_time
            _send(channel, {"bound": state.mip_dual_bound, "nodes": state.mip_node_count})

    highs.cbMipImprovingSolution.subscribe(report_solution)
    highs.cbMipInterrupt.subscribe(report_bound)
