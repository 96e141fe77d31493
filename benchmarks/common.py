"""What the benchmarks share."""

import os
import sys
from pathlib import Path


def data_folder() -> Path:
    """The benchmark data; without it the benchmark is skipped."""
    folder = Path(os.environ.get("METARAIL_DATA", Path(__file__).parents[2] / "shared"))
    if not (folder / "public").is_dir():
        print("Skipped: the benchmark data is absent. Set METARAIL_DATA to its folder.")
        sys.exit(0)
    return folder


def use_one_core() -> None:
    """Keep this process, and every thread that it starts from now on, on one core."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
