"""metarail new-plugin"""

from pathlib import Path

import click

from metarail.cli import common
from metarail.scaffold import write_package


@click.command("new-plugin")
@click.argument("name")
@click.option("--cython", is_flag=True, help="Compile its encoding.")
def command(name: str, cython: bool) -> None:
    """Write the package ./metarail-NAME: a small working problem with tests, to make your own.

    \b
    metarail new-plugin workshop --cython
    """
    folder = write_package(name, Path(), cython=cython)
    common.say(
        f"Wrote {folder}. Next:",
        f"  pip install -e './{folder}[test]'",
        f"  pytest {folder}",
        f"  metarail example {name} {name}.xlsx",
        f"  metarail solve {name}.xlsx",
    )
