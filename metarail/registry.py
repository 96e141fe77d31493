"""Finds plugins through the `metarail` entry-point group, and looks up what they register."""

import tomllib
from collections.abc import Iterable
from functools import cache, cached_property
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

import pluggy

from metarail import algorithms, hookspecs
from metarail.errors import InputError, suggest
from metarail.problem import AnyProblem
from metarail.recipes.components import Component


class Registry:
    """The engine's own parts, the installed plugins, and any `plugins` handed to it.

    A plugin that fails is named in `failures`, and the others still work.
    """

    def __init__(self, plugins: Iterable[object] = ()) -> None:
        self.failures: list[str] = []
        self._manager = pluggy.PluginManager(hookspecs.PROJECT)
        self._manager.add_hookspecs(hookspecs)
        self._manager.register(algorithms, "metarail")
        for entry in sorted(entry_points(group=hookspecs.PROJECT), key=lambda entry: entry.name):
            try:
                self._manager.register(entry.load(), entry.name)
            except Exception as error:
                self.failures.append(f"The plugin '{entry.name}' failed to load: {error!r}")
        for plugin in plugins:
            self._manager.register(plugin)
        self.problems: dict[str, type[AnyProblem]] = {}
        self.components: dict[tuple[str, str], type[Component]] = {}  # by role and kind
        for plugin, problem in self._registered("metarail_problems"):
            self._claim(plugin, self.problems, problem.name, problem)
        for plugin, component in self._registered("metarail_components"):
            self._claim(plugin, self.components, (component.role, component.kind), component)

    def _registered(self, hook: str) -> Iterable[tuple[str, Any]]:
        for implementation in getattr(self._manager.hook, hook).get_hookimpls():
            name = implementation.plugin_name
            try:
                yield from [(name, item) for item in implementation.function()]
            except Exception as error:
                self.failures.append(f"The plugin '{name}' failed in {hook}: {error!r}")

    def _claim(self, plugin: str, taken: dict[Any, Any], name: object, item: object) -> None:
        if taken.setdefault(name, item) != item:
            self.failures.append(f"The plugin '{plugin}' registers {name!r}, which is taken.")

    def problem(self, name: str) -> type[AnyProblem]:
        if name not in self.problems:
            unknown = f"there is no problem '{name}'. {suggest(name, self.problems)}"
            raise InputError(unknown, *self.failures)
        return self.problems[name]

    @cached_property
    def recipes(self) -> dict[tuple[str | None, str], Path]:
        """Recipe files by problem, which is None for a generic one, and name."""
        recipes: dict[tuple[str | None, str], Path] = {}
        for plugin, path in sorted(self._registered("metarail_recipes")):
            try:
                problem = tomllib.loads(path.read_text(encoding="utf-8")).get("problem")
            except (OSError, ValueError) as error:
                self.failures.append(f"The plugin '{plugin}' has a bad recipe, {path}: {error}")
            else:
                self._claim(plugin, recipes, (problem, path.stem), path)
        return recipes

    def recipes_for(self, problem: str | None) -> dict[str, Path]:
        """The generic recipes, and the problem's own, which hide generic ones of their names."""
        owners = (None, problem)
        return {n: path for owner in owners for (p, n), path in self.recipes.items() if p == owner}


@cache
def installed() -> Registry:
    return Registry()
