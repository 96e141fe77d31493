"""From a document's cells to validated rows, gathering every fault on the way."""

from collections.abc import Mapping
from typing import Any

from metarail.errors import InputError, suggest
from metarail.tables.cells import decimal_marks, is_absent, parse_cell
from metarail.tables.contents import SUMMARY
from metarail.tables.raw import Document, RawTable, Setting, lookalike, normal
from metarail.tables.schema import FORMAT_VERSION, SETTINGS, Column, Table, tables_of

MOST_FAULTS = 50
_HEADING = ("problem", "format")
Values = dict[str, Any]  # a row by attribute; cells that are absent or wrong are not in it


def heading_of(document: Document) -> dict[str, Setting]:
    """`problem`, `format` and a plan's `cost`, wherever the form keeps them."""
    heading: dict[str, Setting] = {}
    for name in (SETTINGS, SUMMARY):
        if name in document.parts:
            heading |= document.parts[name].as_settings(_HEADING)
    heading |= document.heading
    version = heading.get("format")
    if version and str(version.cell) not in (f"{FORMAT_VERSION}", f"{FORMAT_VERSION}.0"):
        raise InputError(
            f"{version.place}: the format is '{version.cell}', and this metarail reads format"
            f" {FORMAT_VERSION}. A newer file needs a newer metarail."
        )
    return {name: setting for name, setting in heading.items() if not is_absent(setting.cell)}


def stated_cost(setting: Setting | None) -> object:
    if setting is None:
        return None
    try:
        return parse_cell(setting.cell, Column("cost", "cost", float))
    except ValueError as error:
        raise InputError(f"{setting.place}, cost: {error}") from None


class Reading:
    """Reads one document. `notes` say what was passed over."""

    def __init__(self, document: Document, document_type: type) -> None:
        self.notes: list[str] = []
        self._document, self._type = document, document_type
        self._schema = tables_of(document_type)
        self._faults: list[str] = []
        self._raw: dict[str, RawTable] = {}
        self._settings: dict[str, Setting] = {}

    def read(self, overrides: Mapping[str, object] | None = None) -> Any:
        """The instance or plan; `overrides` replace settings."""
        self._look_for_stray_tables()
        tables: dict[str, list[Values]] = {}
        settings = self._read_settings(overrides or {})
        for table in self._schema.values():
            if table.name != SETTINGS:
                try:
                    tables[table.name] = self._read_table(table)
                except InputError as error:
                    self._faults += error.faults
        for name, rows in tables.items():
            self._check_keys(self._schema[name], rows)
            self._check_references(self._schema[name], tables)
        refuse(self._faults)
        fields: dict[str, object] = {
            name: tuple(self._schema[name].row_type(**row) for row in rows)
            for name, rows in tables.items()
        }
        if SETTINGS in self._schema:
            fields[SETTINGS] = self._schema[SETTINGS].row_type(**settings)
        return self._type(**fields)

    def place(self, table: str, row: int | None = None, column: str | None = None) -> str:
        """Where a table, a row (counted from 0) or a cell stands in the file."""
        if table == SETTINGS and column in self._settings:
            return f"{self._settings[column].place}, setting {column}"
        raw = self._raw.get(table)
        place = raw.place if raw else f"{self._document.source}, table {table}"
        if raw and row is not None:
            place += f", row {raw.rows[row][0]}"
        return f"{place}, column {column}" if column else place

    def _look_for_stray_tables(self) -> None:
        absent = [name for name in self._schema if name not in self._document.parts]
        for name, part in self._document.parts.items():
            if name not in (*self._schema, SETTINGS, SUMMARY):
                self._pass_over(part.place, "table", name, absent)

    def _pass_over(self, place: str, what: str, name: str, absent: list[str]) -> None:
        if meant := lookalike(name, absent):
            self._faults.append(f"{place}: there is no {what} '{name}'. Did you mean '{meant}'?")
        else:
            self.notes.append(f"{place}: the {what} '{name}' is not used.")

    def _read_settings(self, overrides: Mapping[str, object]) -> Values:
        table = self._schema.get(SETTINGS, Table(SETTINGS, object, (), False))
        part = self._document.parts.get(SETTINGS)
        self._settings = part.as_settings([*table.names, *_HEADING]) if part else {}
        for name in _HEADING:
            self._settings.pop(name, None)
        self._settings |= {normal(name): Setting("--with", v) for name, v in overrides.items()}
        for name, setting in self._settings.items():
            if name not in table.names:
                cause = f"there is no setting '{name}'. {suggest(name, table.names)}"
                self._faults.append(f"{setting.place}: {cause}")
        marks = decimal_marks(setting.cell for setting in self._settings.values())
        values = {}
        for column in table.columns:
            cell = self._settings[column.name].cell if column.name in self._settings else None
            try:
                if not is_absent(cell):
                    values[column.attribute] = parse_cell(cell, column, marks)
                elif column.required:
                    place = part.place if part else self._document.source
                    self._faults.append(f"{place}: the setting '{column.name}' is missing")
            except ValueError as error:
                self._faults.append(f"{self.place(SETTINGS, None, column.name)}: {error}")
        return values

    def _read_table(self, table: Table) -> list[Values]:
        if table.name not in self._document.parts:
            if table.required:
                raise InputError(f"{self._document.source}: the table '{table.name}' is missing")
            return []
        raw = self._raw[table.name] = self._document.parts[table.name].as_table(table)
        absent = [column for column in table.columns if column.name not in raw.columns]
        for name in raw.columns:
            if name not in table.names:
                self._pass_over(raw.place, "column", name, [column.name for column in absent])
        missing = [column.name for column in absent if column.required]
        if missing and (raw.rows or raw.columns):
            raise InputError(*(f"{raw.place}: the column '{name}' is missing" for name in missing))
        numeric = [column.name for column in table.columns if column.kind is not str]
        marks = decimal_marks(cells.get(name) for _, cells in raw.rows for name in numeric)
        return [self._read_row(table, row, marks) for row in range(len(raw.rows))]

    def _read_row(self, table: Table, row: int, marks: str) -> Values:
        cells = self._raw[table.name].rows[row][1]
        values = {}
        for column in table.columns:
            cell = cells.get(column.name)
            try:
                if not is_absent(cell):
                    values[column.attribute] = parse_cell(cell, column, marks)
                elif column.required:
                    raise ValueError("the cell is empty")
            except ValueError as error:
                self._faults.append(f"{self.place(table.name, row, column.name)}: {error}")
        return values

    def _check_keys(self, table: Table, rows: list[Values]) -> None:
        columns = [column for column in table.columns if column.key]
        first_rows: dict[tuple[object, ...], int] = {}
        for row, values in enumerate(rows if columns else []):
            key = tuple(values.get(column.attribute) for column in columns)
            if None not in key and first_rows.setdefault(key, row) != row:
                place = self.place(table.name, row, ", ".join(column.name for column in columns))
                first = self._raw[table.name].rows[first_rows[key]][0]
                self._faults.append(f"{place}: '{', '.join(map(str, key))}' repeats row {first}")

    def _check_references(self, table: Table, tables: dict[str, list[Values]]) -> None:
        for column in table.columns:
            if column.refers_to in tables:
                key = next(c for c in self._schema[column.refers_to].columns if c.key)
                ids = {
                    r[key.attribute]: None for r in tables[column.refers_to] if key.attribute in r
                }
                for row, values in enumerate(tables[table.name]):
                    self._check_reference(table, row, column, values.get(column.attribute), ids)

    def _check_reference(
        self, table: Table, row: int, column: Column, cell: Any, ids: Mapping[str, None]
    ) -> None:
        for name in [] if cell is None else cell if column.is_list else [cell]:
            if name not in ids:
                hint = suggest(name, ids) if len(self._faults) < MOST_FAULTS else ""
                cause = f"'{name}' is not in the table {column.refers_to}. {hint}".strip()
                self._faults.append(f"{self.place(table.name, row, column.name)}: {cause}")


def refuse(faults: list[str]) -> None:
    """Raise the faults together, where there are any."""
    if len(faults) > MOST_FAULTS:
        raise InputError(*faults[:MOST_FAULTS], f"... and {len(faults) - MOST_FAULTS} more faults")
    if faults:
        raise InputError(*faults)
