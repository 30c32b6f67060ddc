"""A record's fields as plain descriptions, for readers, editors, templates and docs."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal

from railcharge.model.scenario import About, Record
from railcharge.model.units import METRIC, Units, without_noise

Kind = Literal["text", "number", "whole", "choice", "names", "flag", "departures", "traction"]
_KINDS: dict[str, Kind] = {
    "string": "text",
    "number": "number",
    "integer": "whole",
    "array": "names",
    "boolean": "flag",
}
_KINDS_BY_MEASURE: dict[str, Kind] = {
    "departures": "departures",
    "choices": "traction",
    "choice": "traction",
}


@dataclass(frozen=True)
class Column:
    """One field. ``name`` is its key in files. Its least and most may themselves be refused.

    ``refers_to`` is the table whose rows the field names, if it names any. ``size`` is how many
    of the field's metric unit its ``unit`` is.
    """

    name: str
    label: str
    unit: str = ""
    help: str = ""
    spellings: tuple[str, ...] = ()
    kind: Kind = "text"
    required: bool = False
    default: Any = None
    choices: tuple[str, ...] = ()
    minimum: float | None = None
    maximum: float | None = None
    refers_to: str = ""
    measures: str = ""
    size: Fraction = Fraction(1)
    units: Units = METRIC

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def family(self) -> str:
        """The family of units that it may be given in."""
        return self.measures or self.unit

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "whole")

    def shown_in(self, units: Units) -> "Column":
        """As a person sees and types it. Its values, and its least and most, stay metric."""
        if not units.is_us:
            return self
        unit, worded = units[self.family], replace(self, help=units.words(self.help), units=units)
        if unit.size == 1:
            return worded
        return replace(worded, unit=unit.symbol, measures=self.family, size=unit.size)

    def number(self, value: float) -> float:
        """In its ``unit``: as it was typed, or else to the six figures that a person can use."""
        if self.size == 1:
            return value
        shown = self.exactly(value)
        return without_noise(shown, 10) or float(f"{shown:.6g}")

    def exactly(self, value: float) -> float:
        """In its ``unit``, for a cell that is computed with or read again."""
        if self.size == 1:
            return value
        shown = value / float(self.size)
        return without_noise(shown, 10) or shown


def columns_of(record: type[Record]) -> dict[str, Column]:
    schemas = record.model_json_schema()["properties"]
    columns = {}
    for attribute, field in record.model_fields.items():
        name = field.alias or attribute
        schema = schemas[name].get("anyOf", [schemas[name]])[0]
        about = next(item for item in field.metadata if isinstance(item, About))
        kind = _KINDS_BY_MEASURE.get(about.measures) or _KINDS[schema["type"]]
        columns[name] = Column(
            name=name,
            label=about.label,
            unit=about.unit,
            help=about.help,
            spellings=tuple(filter(None, about.spellings.split("|"))),
            kind="choice" if "enum" in schema else kind,
            required=field.is_required(),
            default=None if field.is_required() else field.default,
            choices=tuple(schema.get("enum", ())),
            minimum=schema.get("minimum", schema.get("exclusiveMinimum")),
            maximum=schema.get("maximum", schema.get("exclusiveMaximum")),
            refers_to=about.refers_to,
            measures=about.measures,
        )
    return columns
