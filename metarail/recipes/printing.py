"""A recipe as TOML, whole and explained."""

import json
from collections.abc import Iterator

from metarail.recipes.building import as_data, kind_key
from metarail.recipes.components import Component, Field, fields_of
from metarail.recipes.recipe import Recipe

COMMENT_COLUMN = 34


def recipe_text(recipe: Recipe) -> str:
    heading = {"description": recipe.description, "problem": recipe.problem}
    lines = [f"{key} = {toml_value(value)}" for key, value in heading.items() if value]
    for stage in recipe.stages:
        lines += ["", "[[stage]]", *_table(stage, "stage")]
    return "\n".join(lines).lstrip() + "\n"


def toml_value(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml_value(v)}" for key, v in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    return json.dumps(value, ensure_ascii=False, default=str)


def first_line(owner: object) -> str:
    return (owner.__doc__ or "").strip().partition("\n")[0]


def explanation(field: Field) -> str:
    limited = field.choices or str(field.range) or field.optional
    return f"{field.doc} ({field.allowed})" if limited else field.doc


def _line(key: str, value: object, comment: str) -> str:
    return f"{f'{key} = {toml_value(value)}':<{COMMENT_COLUMN}} # {comment}"


def _table(component: Component, path: str) -> Iterator[str]:
    yield _line(kind_key(component.role), component.kind, first_line(component))
    inner = []
    for field in fields_of(component).values():
        value = getattr(component, field.name)
        if field.role and value:
            inner += [(field, part) for part in (value if field.is_list else [value])]
        else:
            yield _line(field.name, as_data(value), explanation(field))
    for field, part in inner:
        name = f"{path}.{field.name}"
        yield from ("", f"[[{name}]]" if field.is_list else f"[{name}]", *_table(part, name))
