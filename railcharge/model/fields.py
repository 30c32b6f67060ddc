"""The scenario's fields as plain descriptions, for readers, editors, templates and docs."""

from dataclasses import dataclass
from typing import Any, Literal

from railcharge.model.scenario import About, Leg, Link, Record, Settings, Station, Train

RECORDS: dict[str, type[Record]] = {
    "settings": Settings,
    "stations": Station,
    "links": Link,
    "trains": Train,
    "legs": Leg,
}
TABLES = ("stations", "links", "trains", "legs")

Kind = Literal["text", "number", "whole", "choice", "names"]
_KINDS: dict[str, Kind] = {
    "string": "text",
    "number": "number",
    "integer": "whole",
    "array": "names",
}


@dataclass(frozen=True)
class Column:
    """One field. ``name`` is its key in files; ``exclusive`` bounds are themselves not allowed."""

    name: str
    label: str
    unit: str
    help: str
    spellings: tuple[str, ...]
    kind: Kind
    required: bool
    default: Any
    choices: tuple[str, ...]
    minimum: float | None
    maximum: float | None
    exclusive_minimum: bool
    exclusive_maximum: bool

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


def _describe(record: type[Record]) -> dict[str, Column]:
    schemas = record.model_json_schema()["properties"]
    columns = {}
    for attribute, field in record.model_fields.items():
        name = field.alias or attribute
        schema = schemas[name].get("anyOf", [schemas[name]])[0]
        about = next(item for item in field.metadata if isinstance(item, About))
        columns[name] = Column(
            name=name,
            label=about.label,
            unit=about.unit,
            help=about.help,
            spellings=tuple(filter(None, about.spellings.split("|"))),
            kind="choice" if "enum" in schema else _KINDS[schema["type"]],
            required=field.is_required(),
            default=None if field.is_required() else field.default,
            choices=tuple(schema.get("enum", ())),
            minimum=schema.get("minimum", schema.get("exclusiveMinimum")),
            maximum=schema.get("maximum", schema.get("exclusiveMaximum")),
            exclusive_minimum="exclusiveMinimum" in schema,
            exclusive_maximum="exclusiveMaximum" in schema,
        )
    return columns


COLUMNS: dict[str, dict[str, Column]] = {
    table: _describe(record) for table, record in RECORDS.items()
}
