"""metarail tune"""

from pathlib import Path

import click

from metarail.cli import common
from metarail.cli.progress import counting
from metarail.experiments.study import read_study
from metarail.experiments.tuning import run_tuning


@click.command("tune")
@click.argument("study", type=common.PATH)
@click.option("--out", type=common.PATH, required=True, help="The recipe to write: .toml.")
@click.option(
    "--trials", type=click.IntRange(min=1), help="In place of the study's; 40 if neither."
)
@common.study_options
def command(
    study: Path,
    out: Path,
    trials: int | None,
    workers: int | None,
    cluster: str | None,
    quiet: bool,
) -> None:
    """Tune a study's first recipe, and judge it on instances that it was not tuned on.

    \b
    metarail tune study.toml --out tuned.toml --trials 60
    """
    read = read_study(study)
    tuning = run_tuning(read, out, trials, workers, cluster, counting("trials", quiet))
    name = read.variants[0].name
    rows = [
        ("Best trial", " ".join(f"{key}={value}" for key, value in tuning.changes.items())),
        ("Where tuned", f"{tuning.seen_gap:+.3f}% on {name}"),
        ("Where unseen", f"{tuning.unseen_gap:+.3f}%: {tuning.wins} better, {tuning.losses} worse"),
        ("Judged on", tuning.judged_on),
    ]
    verdict = "tuned" if tuning.kept else "as it was, since the best trial did not beat it"
    common.say(f"Wrote {out}: {name} {verdict}", *common.aligned(rows, "  "))
