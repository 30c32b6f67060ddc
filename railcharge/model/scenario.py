"""A scenario: flat tables of records. Each table is described here and nowhere else."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal

from railcharge.model.columnar import ColumnarTable
from railcharge.model.records.base import MAX_YEARS, About, Name, Record
from railcharge.model.records.line import Link, Objective, ProfilePoint, Settings, Station, Wire
from railcharge.model.records.locomotives import Locomotive
from railcharge.model.records.money import Economics, Outlook, Range, Stage, TariffStep
from railcharge.model.records.trains import MAX_BATTERIES, REPEATING_START_SOC, LegRow, Train
from railcharge.model.units import Units

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = [
    "DEFAULT_TRAIN",
    "FORMAT",
    "MAX_BATTERIES",
    "MAX_PROFILE_POINTS",
    "MAX_RUNS",
    "MAX_STOPS",
    "MAX_YEARS",
    "REPEATING_START_SOC",
    "About",
    "AboutTable",
    "Economics",
    "LegRow",
    "Link",
    "Objective",
    "ProfilePoint",
    "Record",
    "Scenario",
    "Settings",
    "Shape",
    "Stage",
    "Station",
    "Train",
    "Wire",
]

FORMAT = 1
DEFAULT_TRAIN = "Train 1"
MAX_STOPS = 500_000
MAX_PROFILE_POINTS = 200_000
MAX_RUNS = 2_000

# A list of records, or one record that a sheet holds as a column of settings and one of values.
# "bulk" is a long list whose rows have no key: it is held as columns, and replaced whole.
Shape = Literal["rows", "settings", "bulk"]


@dataclass(frozen=True)
class AboutTable:
    """What one row is called, what the table is for, which fields identify a row, and how many."""

    noun: str
    help: str
    key: tuple[str, ...] = ()
    limit: int = 200
    shape: Shape = "rows"


class Scenario(Record):
    """A whole, valid scenario. Get one from ``validate``, which also checks across tables."""

    format: Literal[1] = 1
    name: Name = "Untitled"
    settings: Annotated[
        Settings, AboutTable("setting", "What holds for the whole scenario.", shape="settings")
    ] = Settings()
    stations: Annotated[
        tuple[Station, ...],
        AboutTable(
            "station", "The places on the route. No other table is needed.", ("name",), 5_000
        ),
    ]
    links: Annotated[
        tuple[Link, ...],
        AboutTable(
            "link",
            "The track of a network. Without links the stations, in order, form one line.",
            ("from", "to"),
            50_000,
        ),
    ] = ()
    trains: Annotated[
        tuple[Train, ...],
        AboutTable("train", "Without trains there is one, with every default.", ("name",), 500),
    ] = (Train(name=DEFAULT_TRAIN),)
    legs: Annotated[
        tuple[LegRow, ...],
        AboutTable(
            "leg",
            "Only where a train's energy, time or wait differs from what km give.",
            ("train", "from", "to"),
            500_000,
        ),
    ] = ()
    profile: Annotated[
        ColumnarTable[ProfilePoint],
        AboutTable(
            "point",
            "The track's heights and speed limits, for trains with tonnes, and its shape.",
            limit=MAX_PROFILE_POINTS,
            shape="bulk",
        ),
    ] = ColumnarTable(ProfilePoint)
    wires: Annotated[
        tuple[Wire, ...],
        AboutTable(
            "wire", "Overhead wire that stands already, or could be built.", ("name",), 5_000
        ),
    ] = ()
    economics: Annotated[
        Economics,
        AboutTable(
            "price",
            "Real prices, in whole currency, for the business case and the roll-out.",
            shape="settings",
        ),
    ] = Economics()
    stages: Annotated[
        tuple[Stage, ...],
        AboutTable("stage", "The roll-out's budgets, earliest first.", ("year",), 20),
    ] = ()
    outlook: Annotated[
        tuple[Outlook, ...],
        AboutTable(
            "year",
            "Prices in later years: straight between those that give one, level after the last.",
            ("year",),
        ),
    ] = ()
    ranges: Annotated[
        tuple[Range, ...],
        AboutTable(
            "range",
            "The least and the most that a price could be, for the chance of beating diesel.",
            ("setting",),
            50,
        ),
    ] = ()
    locomotives: Annotated[
        tuple[Locomotive, ...],
        AboutTable("locomotive", "What a train's traction is chosen from.", ("name",), 100),
    ] = ()
    tariff: Annotated[
        tuple[TariffStep, ...],
        AboutTable(
            "tariff step",
            "The price of electricity by the hour of the day. It needs a period.",
            ("station", "from_hour"),
            5_000,
        ),
    ] = ()

    @property
    def objective(self) -> Objective:
        if self.settings.objective or not self.locomotives:
            return self.settings.objective or "weights"
        return "money" if any(train.traction for train in self.trains) else "weights"

    @property
    def in_money(self) -> bool:
        return self.objective == "money"

    @property
    def capacity_share(self) -> float:
        """The share of each battery that a plan must work with."""
        return self.economics.end_of_life_capacity if self.in_money else 1.0

    @property
    def size(self) -> int:
        """Stations times trains, with which the work of a solve grows."""
        return len(self.stations) * len(self.trains)

    def under(self, objective: Objective) -> "Scenario":
        """With no period ``grid_kw`` means nothing under weights, so money does not inherit it."""
        if objective == self.objective:
            return self
        settings = self.settings.model_copy(update={"objective": objective})
        stations = self.stations
        limited = any(each.grid_kw is not None for each in stations)
        if limited and objective == "money" and settings.period_hours is None:
            no = dict.fromkeys(("grid_kw", "upgrade_cost_per_mw"))
            stations = tuple(s if s.grid_kw is None else s.model_copy(update=no) for s in stations)
        return self.model_copy(update={"settings": settings, "stations": stations})

    @property
    def units(self) -> Units:
        """Those in which it is shown."""
        return Units(self.settings.units, self.settings.cost_unit)

    def signed_by(self, author: str | None) -> "Scenario":
        settings = self.settings.model_copy(update={"author": author})
        return self.model_copy(update={"settings": settings})

    def in_metric_units(self) -> "Scenario":
        """For work whose answer is the same in any units, so that it is done once."""
        settings = self.settings.model_copy(update={"units": "metric"})
        return self.model_copy(update={"settings": settings}) if self.units.is_us else self

    def to_dict(self, *, keep_bulk: bool = False) -> dict[str, Any]:
        """The scenario as its JSON file holds it, with fields at their default left out.

        ``keep_bulk`` leaves the profile as it is held, which ``validate`` need not check again.
        """
        data: dict[str, Any] = {}
        for name, held in self:
            if isinstance(held, Record):
                if values := held.model_dump(mode="json"):
                    data[name] = values
            elif isinstance(held, ColumnarTable):
                if held:
                    data[name] = held if keep_bulk else held.rows()
            elif not isinstance(held, tuple):
                data[name] = held
            elif held:
                data[name] = [row.model_dump(mode="json", exclude_defaults=True) for row in held]
        return data

    def to_frames(self) -> "dict[str, DataFrame]":
        """Every table by its name, with a column for each field. Settings are one row."""
        from railcharge.model.frames import frames_of  # pandas is slow to import

        return frames_of(self)
