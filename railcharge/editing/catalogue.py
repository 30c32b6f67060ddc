"""Locomotives to start from. Each figure has its source, or is marked as having none."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from railcharge.editing.draft import Draft, names
from railcharge.editing.tables import Edits, edit_table
from railcharge.model.names import name_key
from railcharge.model.tables import Row

NO_SOURCE = "no source"
_ALTRIOS = "NREL's ALTRIOS"
_FLXDRIVE = "Railway Age, “Wabtec, Roy Hill Unveil Second-Gen FLXdrive”"
_JOULE = "Australian Mining, on Fortescue's delivery"
_JOULE_CHARGING = "electrive, 20 December 2025"
_POPOVICH = "Popovich and others, Nature Energy, 2021"
_CN = "Trains, “CN debuts its first medium horsepower hybrid diesel-electric locomotive”"
PRICE_BASIS = (
    "Prices are in millions of US dollars, battery apart. ALTRIOS's are the cost of making a "
    "locomotive, to which it adds 15% for a diesel's retail price."
)


class CatalogueEntry(NamedTuple):
    """``figures`` has each field's value and its source. ``like`` is what it is modelled on."""

    name: str
    like: str
    figures: Mapping[str, tuple[float, str]]

    def __call__(self, field: str) -> float:
        return self.figures[field][0]

    @property
    def row(self) -> Row:
        """Of the locomotives table."""
        return {"name": self.name} | {field: float(self(field)) for field in self.figures}

    @property
    def sources(self) -> dict[str, list[str]]:
        """The fields that each gives."""
        found: dict[str, list[str]] = {}
        for field, (_, source) in self.figures.items():
            found.setdefault(source, []).append(field)
        return found


_TONNES, _KW, _DIESEL_COST, _BATTERY_COST = 195, 3_250, 2.95, 1.475

DIESEL = CatalogueEntry(
    "Diesel",
    "A North American main-line diesel",
    {
        "tonnes": (_TONNES, _ALTRIOS),
        "cost": (_DIESEL_COST, _ALTRIOS),
        "power_kw": (_KW, _ALTRIOS),
        "engine_kw": (_KW, _ALTRIOS),
    },
)
SMALL_BATTERY = CatalogueEntry(
    "Battery 2.4 MWh",
    "Wabtec's first FLXdrive, which BNSF tried",
    {
        "tonnes": (_TONNES, _ALTRIOS),
        "cost": (_BATTERY_COST, _ALTRIOS),
        "power_kw": (_KW, _ALTRIOS),
        "battery_kwh": (2_400, _FLXDRIVE),
    },
)
BATTERY = CatalogueEntry(
    "Battery 7 MWh",
    "Wabtec's second FLXdrive",
    {
        "tonnes": (_TONNES, NO_SOURCE),
        "cost": (_BATTERY_COST, _ALTRIOS),
        "power_kw": (_KW, NO_SOURCE),
        "battery_kwh": (7_000, _FLXDRIVE),
    },
)
LARGE_BATTERY = CatalogueEntry(
    "Battery 14.5 MWh",
    "Progress Rail's SD70J-BB",
    {
        "tonnes": (265, _JOULE),
        "cost": (_BATTERY_COST, _ALTRIOS),
        "power_kw": (5_700, _JOULE),
        "battery_kwh": (14_500, _JOULE),
        "charge_kw": (2_800, _JOULE_CHARGING),
    },
)
TENDER = CatalogueEntry(
    "Tender",
    "A boxcar of batteries, with no motors",
    {
        "tonnes": (130, NO_SOURCE),
        "cost": (0.3, NO_SOURCE),
        "power_kw": (0, _POPOVICH),
        "battery_kwh": (14_000, _POPOVICH),
    },
)
HYBRID = CatalogueEntry(
    "Hybrid",
    "CN's hybrid for yards and branches, at its rated powers",
    {
        "tonnes": (125, NO_SOURCE),
        "cost": (_DIESEL_COST, NO_SOURCE),
        "power_kw": (2_390, _CN),
        "engine_kw": (520, _CN),
        "battery_kwh": (2_400, _CN),
    },
)
CATALOGUE = (DIESEL, SMALL_BATTERY, BATTERY, LARGE_BATTERY, TENDER, HYBRID)


def lacking(draft: Draft, entries: Iterable[CatalogueEntry] = CATALOGUE) -> list[CatalogueEntry]:
    taken = set(map(name_key, names(draft, "locomotives")))
    return [entry for entry in entries if name_key(entry.name) not in taken]


def with_catalogue(draft: Draft, entries: Iterable[CatalogueEntry] = CATALOGUE) -> Draft:
    """A locomotive of the same name stays as the planner has it."""
    rows = [entry.row for entry in lacking(draft, entries)]
    return edit_table(draft, "locomotives", Edits(added=rows))
