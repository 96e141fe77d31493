"""On real processes: signals and time limits hold within a second, and memory stays flat.

Exit status 1 means that one did not. Run nothing else meanwhile.
"""

import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import click

RUNS = {
    "timetable": ("trains=120 stations=40", "default acs-ts ga exact"),
    "locomotives": ("trains=400", "default hybrid-ga mmas exact"),
    "switching": ("orders=200 engines=80", "default competants-rnk-ls exact"),
    "blocking": ("yards=30 demands=500", "default elitist-as slope-scaling exact"),
    "services": ("shape=p07", "default ss-es-lmp exact"),
    "dispatch": ("trains=60 stations=20", "default mmas exact"),
    "tsp": ("cities=3000", "default mmas-3-opt"),
}
LIMIT = 2
MOST_GROWTH_MB = 10


def start(line: str) -> subprocess.Popen:
    return subprocess.Popen(
        [sys.executable, "-m", "metarail", *line.split()],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def overrun(line: str, stop: signal.Signals | None, plan: Path) -> float:
    """Seconds from the signal or the limit to the end of the process; infinite with no plan."""
    plan.unlink(missing_ok=True)
    begin = time.monotonic()
    process = start(f"{line} --out {plan} --time-limit {600 if stop else LIMIT}")
    if stop:
        time.sleep(LIMIT)
        process.send_signal(stop)
    process.wait()
    return time.monotonic() - begin - LIMIT if plan.exists() else float("inf")


def resident_mb(process: subprocess.Popen) -> float:
    return int(Path(f"/proc/{process.pid}/statm").read_text().split()[1]) * 4096 / 2**20


@click.command(help=__doc__)
@click.option("--minutes", default=5.0, help="Of the run whose memory is watched; 0 for none.")
@click.option("--limits/--no-limits", default=True, help="Whether to try signals and time limits.")
def main(minutes: float, limits: bool) -> None:
    held = []
    with tempfile.TemporaryDirectory() as name:
        files = {problem: Path(name, f"{problem}.json") for problem in RUNS}
        for problem, (shape, recipes) in RUNS.items():
            start(
                f"generate {problem} {files[problem]} --seed 1"
                f" --set {shape.replace(' ', ' --set ')}"
            ).wait()
            for number, recipe in enumerate(recipes.split() if limits else ()):
                line, stop = (
                    f"solve {files[problem]} --recipe {recipe}",
                    (signal.SIGINT, signal.SIGTERM)[number % 2],
                )
                late = [overrun(line, way, Path(name, "plan.json")) for way in (None, stop)]
                held.append(max(late) <= 1)
                print(
                    "ok  " if held[-1] else "MISS",
                    f"{problem} {recipe}: {late[0]:+.2f} s on the limit,",
                    f"{late[1]:+.2f} s on {stop.name}",
                    flush=True,
                )
        if minutes:
            line = f"--recipe anneal --threads 1 --time-limit {60 * minutes + 5}"
            processes = {problem: start(f"solve {path} {line}") for problem, path in files.items()}
            time.sleep(20 * minutes)
            early = {problem: resident_mb(process) for problem, process in processes.items()}
            time.sleep(40 * minutes)
            for problem, process in processes.items():
                last = resident_mb(process)
                held.append(last - early[problem] <= MOST_GROWTH_MB)
                print(
                    "ok  " if held[-1] else "MISS",
                    f"{problem}: {early[problem]:.0f} MB, then {last:.0f} MB",
                )
            for process in processes.values():
                process.wait()
    sys.exit(not all(held))


if __name__ == "__main__":
    main()
