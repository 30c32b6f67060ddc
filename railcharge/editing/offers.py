"""Columns that were left out of a file, offered for what a plan needs and was not given."""

from collections.abc import Iterator
from dataclasses import dataclass

from railcharge.files.read import ReadError, Reading, SheetAccount
from railcharge.files.readers.vocabulary import HEADER_COLUMNS
from railcharge.model.faults import Fault
from railcharge.model.fields import Column
from railcharge.model.routes import track_km
from railcharge.model.track_warnings import has_heights, idle_fields, mass_of

_MOST_OFFERED = 5


@dataclass(frozen=True)
class ColumnOffer:
    """``columns`` are those of the account that could give the field, the likeliest first."""

    account: SheetAccount
    field: Column
    columns: list[int]

    def answers(self, fault: Fault) -> bool:
        """Whether the fault says no more than that this field is missing."""
        return (fault.table, fault.row, fault.field) == (self.account.table, None, self.field.name)


def offers(reading: Reading | ReadError) -> list[ColumnOffer]:
    needs = set(_needs(reading))
    return [
        ColumnOffer(account, field, columns)
        for account in reading.accounts
        for field in HEADER_COLUMNS.get(account.table or "", {}).values()
        if field.required or (account.table, field.name) in needs
        if (columns := _candidates(account, field.name))
    ]


def _needs(reading: Reading | ReadError) -> Iterator[tuple[str | None, str | None]]:
    """By table and field: what stops the reading, or leaves the plan to a default."""
    if isinstance(reading, ReadError):
        # A fault of all the stations, and of no one field, is a leg with no distance.
        yield from ((f.table, f.field or "km") for f in reading.faults if f.row is None)
        return
    scenario = reading.scenario
    if all(station.cost is None for station in scenario.stations):
        yield "stations", "cost"
    figures = ["batteries"]
    if any(km is not None for km in track_km(scenario).values()):
        figures += ["battery_kwh", "kwh_per_km", "speed_kmh"]
    if has_heights(scenario) and not any(mass_of(vars(train)) for train in scenario.trains):
        yield "trains", "tonnes"
    for train in scenario.trains:
        yield from (("trains", name) for name in figures if name not in idle_fields(vars(train)))


def _candidates(account: SheetAccount, field: str) -> list[int]:
    """A column is offered only for a field that its table lacks."""
    uses = account.columns.items()
    ranks = {at: use.could_be.index(field) for at, use in uses if field in use.could_be}
    return sorted(ranks, key=ranks.__getitem__)[:_MOST_OFFERED]
