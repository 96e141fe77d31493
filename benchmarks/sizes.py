"""The time and memory of a first valid plan at the largest sizes, and of the paper's ants.

The first time is the search's. The second is that of the whole `metarail solve` command.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import click
from common import data_folder

GENERATED = {
    "5,000 trains": ("locomotives", {"trains": 5000, "stations": 300, "depots": 10}),
    "1,000 orders on 1,000 tracks": ("switching", {"orders": 1000, "tracks": 75, "engines": 300}),
    "200 yards, 10,000 demands": ("blocking", {"yards": 200, "demands": 10_000}),
    "25 yards, 21 periods, 5,000 demands": (
        "services",
        {"yards": 25, "tracks": 100, "periods": 21, "demands": 5000},
    ),
}


def measure(name: str, path: Path, options: str, folder: str) -> None:
    words = [sys.executable, "-m", "metarail", "solve", path, *options.split(), "--seed", "1"]
    begin = time.monotonic()
    summary = Path(folder, "summary.json")
    with summary.open("w") as output:
        words += ["--json", "--out", Path(folder, "plan.json")]
        process = subprocess.Popen(words, stdout=output, stderr=subprocess.DEVNULL)
        _, process.returncode, usage = os.wait4(process.pid, 0)
    verdict = "no valid plan" if process.returncode else "valid"
    searched = json.loads(summary.read_text())["seconds"]
    print(
        f"| {name} | `{options}` | {verdict} | {searched:.2f} s |",
        f"{time.monotonic() - begin:.1f} s | {usage.ru_maxrss / 1024:,.0f} MB |",
        flush=True,
    )


@click.command(help=__doc__)
@click.argument("words", nargs=-1)
def main(words: tuple[str, ...]) -> None:
    data, words = data_folder(), words or ("",)
    with tempfile.TemporaryDirectory() as folder:
        for name, (problem, shape) in GENERATED.items():
            if any(word in problem for word in words):
                path = Path(folder, "instance.json")
                subprocess.run(
                    [
                        sys.executable,
                        "-m",
                        "metarail",
                        "generate",
                        problem,
                        path,
                        "--force",
                        "--seed",
                        "1",
                        *(f"--set={k}={v}" for k, v in shape.items()),
                    ],
                    check=True,
                    stdout=subprocess.DEVNULL,
                )
                measure(f"{problem}: {name}", path, "--time-limit 20", folder)
        published = [
            (data / "public/lines/chengdu-panzhihua.json", "--time-limit 2"),
            (data / "cases/services/yards-10.json", "--time-limit 10"),
            (data / "cases/switching/yard-60.json", "--recipe competants-rnk --threads 1"),
            *((path, "--time-limit 0") for path in sorted(data.glob("public/displib/*.json"))),
        ]
        for path, options in published:
            if any(word in str(path.relative_to(data)) for word in words):
                measure(path.stem, path, options, folder)


if __name__ == "__main__":
    main()
