"""The tables as one JSON file."""

import json
from pathlib import Path

from metarail.errors import InputError
from metarail.tables.contents import Contents
from metarail.tables.output import write_atomically
from metarail.tables.raw import Document, Records, Setting, Sheet, normal
from metarail.tables.schema import SETTINGS
from metarail.tables.text import read_text

_HEADING = ("problem", "format", "cost", "run")


def read_json(path: Path, encoding: str | None) -> Document:
    text = read_text(path, encoding)
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{path}, {where}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{path}: the JSON is nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    return document_from(data, str(path))


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    members = dict(pairs)
    if len(members) < len(pairs):
        names = [name for name, _ in pairs]
        repeated = next(name for name in names if names.count(name) > 1)
        raise ValueError(f"'{repeated}' is there twice in the object {str(members)[:80]}")
    return members


def document_from(data: object, source: str) -> Document:
    if not isinstance(data, dict):
        raise InputError(f"{source}: the file must hold one JSON object, with a key for each table")
    parts: dict[str, Sheet | Records] = {}
    heading = {}
    for key, value in data.items():
        name = normal(key)
        if name in _HEADING:
            heading[name] = Setting(source, value)
        elif value is not None:
            parts[name] = Records(f"{source}, {'' if name == SETTINGS else 'table '}{key}", value)
    return Document(source, parts, heading)


def as_data(contents: Contents) -> dict[str, object]:
    """Canonical JSON data: absent cells and absent tables are left out."""
    data = dict(contents.heading)
    if SETTINGS in contents.schema:
        data[SETTINGS] = {c.name: _plain(v) for c, v in contents.settings() if v not in (None, ())}
    for table, rows in contents.tables():
        if rows or table.required:
            data[table.name] = [
                {n: _plain(v) for n, v in zip(table.names, row, strict=True) if v not in (None, ())}
                for row in rows
            ]
    return data


def _plain(value: object) -> object:
    return list(value) if isinstance(value, tuple) else value


def write_json(contents: Contents, path: Path) -> None:
    """A row to a line, so that people and diff tools can read it."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    members = []
    for name, value in as_data(contents).items():
        if isinstance(value, list) and value:
            rows = ",\n    ".join(map(encode, value))
            members.append(f"  {encode(name)}: [\n    {rows}\n  ]")
        else:
            members.append(f"  {encode(name)}: {encode(value)}")
    write_atomically(path, "{\n" + ",\n".join(members) + "\n}\n")
