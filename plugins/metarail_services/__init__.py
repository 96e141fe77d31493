"""Scheduled service network design."""

from collections.abc import Iterable
from pathlib import Path

from metarail import hookimpl
from metarail_services.problem import Services


@hookimpl
def metarail_problems() -> Iterable[type[Services]]:
    return [Services]


@hookimpl
def metarail_recipes() -> Iterable[Path]:
    return (Path(__file__).parent / "recipes").glob("*.toml")
