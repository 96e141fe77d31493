"""metarail convert"""

from pathlib import Path

import click

from metarail.cli import common
from metarail.cli.common import PATH
from metarail.errors import InputError
from metarail.files import PlanGivenError, convert_plan, save
from metarail.tables.output import require_writable


@click.command("convert")
@click.argument("source", type=PATH)
@click.argument("target", type=PATH)
@common.instance_options
def command(source: Path, target: Path, problem: str | None, settings: dict[str, str]) -> None:
    """Write an instance or a plan in another form.

    TARGET is a .json file, an .xlsx workbook or, with no suffix, a folder of CSV files.

    \b
    metarail convert line.json line.xlsx --with headway=3
    """
    require_writable(target, [source])
    try:
        save(common.load_instance(source, problem, settings), target)
    except PlanGivenError as given:
        if settings.keys() - {"encoding"}:
            raise InputError(f"{source}: this is a plan, which has no settings to change") from None
        common.warn(*(f"Note: {note}" for note in convert_plan(given.document, given.kind, target)))
    common.say(f"Wrote {target}")
