"""Instances to start from: each problem's example, and generated ones."""

from collections.abc import Mapping

from metarail.errors import InputError
from metarail.files import load, require_valid
from metarail.problem import AnyProblem
from metarail.recipes.building import build_fields
from metarail.registry import Registry, installed


def example(problem: str, *, registry: Registry | None = None) -> AnyProblem:
    """The problem's small filled-in instance."""
    kind = (registry or installed()).problem(problem)
    if kind.example is None:
        raise InputError(f"the problem '{problem}' has no example")
    return load(kind.example, kind)


def generate(
    problem: str,
    seed: int,
    parameters: Mapping[str, object] | None = None,
    *,
    registry: Registry | None = None,
) -> AnyProblem:
    """A random instance. The same seed and parameters give the same one."""
    kind = (registry or installed()).problem(problem)
    if kind.generator is None:
        raise InputError(f"the problem '{problem}' has no generator")
    generator = build_fields(kind.generator, parameters or {}, f"the {problem} generator")
    generated = kind(generator.generate(seed))
    require_valid(generated)
    return generated
