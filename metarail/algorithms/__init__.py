"""The engine's algorithms and their parts. They register as any plugin's do."""

from collections.abc import Iterable
from pathlib import Path

from metarail.algorithms import (
    ant_colony,
    exact,
    genetic,
    in_parts,
    memetic,
    network_design,
    operators,
    pheromone,
    routes,
    ruin_recreate,
    set_partitioning,
)
from metarail.hookspecs import hookimpl
from metarail.recipes.components import Component


@hookimpl
def metarail_components() -> Iterable[type[Component]]:
    for module in (
        ant_colony,
        pheromone,
        genetic,
        ruin_recreate,
        memetic,
        exact,
        in_parts,
        operators,
        routes,
        set_partitioning,
        network_design,
    ):
        yield from module.COMPONENTS


@hookimpl
def metarail_recipes() -> Iterable[Path]:
    return (Path(__file__).parents[1] / "recipes" / "generic").glob("*.toml")
