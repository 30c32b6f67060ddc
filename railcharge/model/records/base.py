"""What every record is made of: the kinds of value, and what people are told of a field."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from railcharge.model.names import clean_name

MAX_YEARS = 100


@dataclass(frozen=True)
class About:
    """What people are told of a field, and what else they call it (``|`` between spellings).

    ``refers_to`` is the table whose rows it names. ``measures`` is its family of units, where
    ``unit`` does not say that.
    """

    label: str
    unit: str
    help: str
    spellings: str = ""
    refers_to: str = ""
    measures: str = ""


def _refuse_truth_value(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


def _refuse_percentage(value: object) -> object:
    if isinstance(value, int | float) and 1 < value <= 100:
        raise ValueError(f"would mean {value:,.0%}; for {value:g}%, write {value / 100:g}")
    return value


def _refuse_plain_money(value: object) -> object:
    if isinstance(value, int | float) and 1e6 <= abs(value) < 1e18:
        raise ValueError(f"is too large to be in millions; for that sum, write {value / 1e6:g}")
    return value


def _tidy(text: str) -> str:
    if not (name := clean_name(text)):
        raise ValueError("should not be blank")
    return name


NUMBER = BeforeValidator(_refuse_truth_value)
# The ceilings are far above any railway's figures. They keep the arithmetic finite.
Name = Annotated[str, Field(max_length=200), AfterValidator(_tidy)]
Signed = Annotated[float, Field(ge=-1e9, le=1e9), NUMBER]
Amount = Annotated[float, Field(ge=0, le=1e12), NUMBER]
Positive = Annotated[float, Field(ge=1e-3, le=1e12), NUMBER]
Hours = Annotated[float, Field(ge=0, le=1e6), NUMBER]
Count = Annotated[int, Field(ge=0, le=10**9), NUMBER]
Rate = Annotated[float, Field(gt=0, lt=1), NUMBER]
Latitude = Annotated[float, Field(ge=-90, le=90), NUMBER]
Longitude = Annotated[float, Field(ge=-180, le=180), NUMBER]
Elevation = Annotated[float, Field(ge=-1e5, le=1e5), NUMBER]
Tonnes = Annotated[float, Field(ge=1, le=1e7), NUMBER]
NO_PERCENTAGE = BeforeValidator(_refuse_percentage)
Share = Annotated[float, Field(ge=0, lt=1), NO_PERCENTAGE, NUMBER]
Efficiency = Annotated[float, Field(ge=0.01, le=1), NO_PERCENTAGE, NUMBER]
Millions = Annotated[float, Field(ge=0, lt=1e6), BeforeValidator(_refuse_plain_money), NUMBER]
SignedMillions = Annotated[
    float, Field(gt=-1e6, lt=1e6), BeforeValidator(_refuse_plain_money), NUMBER
]
Years = Annotated[int, Field(ge=1, le=MAX_YEARS), NUMBER]

DEMAND_SPELLINGS = "demand per kw a year|demand tariff|demand price|capacity charge"
WAIT_SPELLINGS = "wait|wait time|waiting time|waiting hours|dwell|dwell time|dwell hours|stop time"


class Record(BaseModel):
    """A row of a table. An absent field, a null and an empty text all mean the default."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        serialize_by_alias=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _drop_empty(cls, given: object) -> object:
        if not isinstance(given, Mapping):
            return given
        return {key: value for key, value in given.items() if value is not None and value != ""}

    def as_given(self) -> dict[str, Any]:
        """As data to validate. It trusts nothing, as ``model_copy`` checks nothing."""

        def plain(value: object) -> object:
            if isinstance(value, list | tuple):
                return list(map(plain, value))
            return value.as_given() if isinstance(value, Record) else value

        data, fields = {}, type(self).model_fields
        for name, value in vars(self).items():
            field = fields.get(name)
            if field is None or name in self.model_fields_set or value != field.default:
                data[(field and field.alias) or name] = plain(value)
        return data
