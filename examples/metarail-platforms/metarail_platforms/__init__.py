"""Assigning trains to platforms."""

from collections.abc import Iterable

import metarail
from metarail_platforms.problem import Platforms


@metarail.hookimpl
def metarail_problems() -> Iterable[type[Platforms]]:
    return [Platforms]
