"""Trains to start from, made up of published wagons and locomotives."""

import math
from dataclasses import dataclass
from itertools import count
from typing import Any

from railcharge.editing.catalogue import BATTERY, DIESEL, LARGE_BATTERY, TENDER, with_catalogue
from railcharge.editing.draft import Draft, names, shown_columns, with_cells
from railcharge.editing.tables import Edits, edit_table
from railcharge.files.cells import parse_cell
from railcharge.model.faults import InputError
from railcharge.model.features import REPLACED
from railcharge.model.names import name_key
from railcharge.model.routes import round_trip
from railcharge.model.scenario import DEFAULT_TRAIN, Train
from railcharge.physics.motion import GRAVITY, restart_kwh

_ENDS = "origin", "destination"
_LOCOMOTIVE_TONNES, _LOCOMOTIVE_KW = DIESEL("tonnes"), DIESEL("power_kw")
_TENDER_KWH = TENDER("battery_kwh")
COMMON_SOURCE = (
    "Wagons and locomotives (195 t, 3,250 kW) are those of NREL's ALTRIOS 1.1.0. Each locomotive "
    "has one 14,000 kWh battery, the tender of Popovich and others (Nature Energy, 2021), whose "
    "own mass is not included. The top speed has no source."
)
HAULED_SOURCE = (
    "Wagons are those of NREL's ALTRIOS 1.1.0, and locomotives those of the catalogue. It has "
    "diesels today, and may get one battery locomotive among them, or only those. The top speed "
    "has no source."
)


@dataclass(frozen=True)
class Wagon:
    """Resistance is a share of the weight, plus a force at the bearings of all its axles.

    ``drag_area_m2`` is twice ALTRIOS's, whose air resistance has no factor of a half.
    """

    tare_tonnes: float
    length_m: float
    rolling_share: float
    bearings_n: float
    drag_area_m2: float


_ORE = Wagon(26.5, 10.7, 0.00075, 320, 8.0)
_CONTAINER = Wagon(28.5, 18, 0.00075, 320, 8.0)
_MANIFEST = Wagon(28.5, 18, 0.001546, 161, 8.174)


@dataclass(frozen=True)
class Preset:
    source: str
    wagon: Wagon
    wagons: int
    load_tonnes: float
    locomotives: int
    speed_kmh: float

    @property
    def empty_tonnes(self) -> float:
        return round(
            self.wagons * self.wagon.tare_tonnes + self.locomotives * _LOCOMOTIVE_TONNES, -1
        )

    @property
    def loaded_tonnes(self) -> float:
        return round(self.empty_tonnes + self.load_tonnes, -1)

    def masses(self, hauled: bool) -> tuple[float, float]:
        """Loaded and empty. A train that is ``hauled`` by a choice has them without locomotives."""
        less = self.locomotives * _LOCOMOTIVE_TONNES * hauled
        return self.loaded_tonnes - less, self.empty_tonnes - less

    def hauled_fields(self, tonnes: float, return_tonnes: float | None = None) -> dict[str, Any]:
        """Like ``fields``, for these trailing loads and a choice of the catalogue's locomotives."""
        units = self.locomotives
        mixed = {DIESEL.name: max(1, units - 1), BATTERY.name: 1}
        return with_cells(self.fields(tonnes, return_tonnes), dict.fromkeys(REPLACED)) | {
            "traction": [mixed, {LARGE_BATTERY.name: units}, {LARGE_BATTERY.name: units + 1}],
            "traction_today": {DIESEL.name: units},
            "trailing_tonnes": tonnes,
            "return_trailing_tonnes": return_tonnes,
        }

    def fields(self, tonnes: float, return_tonnes: float | None = None) -> dict[str, Any]:
        """A row of the trains table, less its name and route, with a reserve for one restart."""
        wagon, heaviest = self.wagon, max(tonnes, return_tonnes or 0)
        bearings = wagon.bearings_n * self.wagons / self.loaded_tonnes
        restart = restart_kwh(heaviest, self.speed_kmh, Train.model_fields["efficiency"].default)
        return {
            "tonnes": tonnes,
            "return_tonnes": return_tonnes,
            "length_m": round(self.wagons * wagon.length_m, -1),
            "power_kw": self.locomotives * _LOCOMOTIVE_KW,
            "speed_kmh": self.speed_kmh,
            "rolling_n_per_tonne": round(wagon.rolling_share * 1000 * GRAVITY + bearings, 1),
            "drag_area_m2": round(self.wagons * wagon.drag_area_m2),
            "batteries": self.locomotives,
            "battery_kwh": _TENDER_KWH,
            "reserve": min(0.5, math.ceil(100 * restart / (self.locomotives * _TENDER_KWH)) / 100),
        }


PRESETS = {
    "Heavy haul": Preset(
        "224 wagons, 26,000 t of ore and four locomotives: BHP's usual train in the Pilbara in "
        "2001 (Railway Gazette, “BHP breaks its own heaviest train record”).",
        _ORE,
        wagons=224,
        load_tonnes=26_000,
        locomotives=4,
        speed_kmh=75,
    ),
    "Intermodal": Preset(
        "100 container wagons, half laden, and four locomotives. The configuration has no source.",
        _CONTAINER,
        wagons=100,
        load_tonnes=50 * 101.5,
        locomotives=4,
        speed_kmh=100,
    ),
    "Grain": Preset(
        "110 wagons of 130 t and three locomotives. The configuration has no source.",
        _MANIFEST,
        wagons=110,
        load_tonnes=110 * 101.5,
        locomotives=3,
        speed_kmh=80,
    ),
    "Light": Preset(
        "15 wagons of 130 t and one locomotive. The configuration has no source.",
        _MANIFEST,
        wagons=15,
        load_tonnes=15 * 101.5,
        locomotives=1,
        speed_kmh=80,
    ),
}


def with_preset_train(
    draft: Draft, kind: str, ends: tuple[str, str], out: str, back: str, hauled: bool = False
) -> Draft:
    """With a train of this kind, whose masses are as typed. With none ``back`` it runs one way.

    It takes the place of a lone train of which nothing was said. Raises ``InputError``.
    """
    masses = [parse_cell(text, shown_columns(draft, "trains")["tonnes"]) for text in (out, back)]
    tonnes, return_tonnes = (each if isinstance(each, int | float) else None for each in masses)
    if not tonnes or ends[0] == ends[1]:
        raise InputError("a train needs a mass out, and two different stations")
    taken = set(map(name_key, names(draft, "trains")))
    titles = (f"{kind} {number}".removesuffix(" 1") for number in count(1))
    way = round_trip(ends[0], [], ends[1]) if return_tonnes else dict(zip(_ENDS, ends, strict=True))
    name = next(title for title in titles if name_key(title) not in taken)
    fields = PRESETS[kind].hauled_fields if hauled else PRESETS[kind].fields
    row = {"name": name} | way | fields(tonnes, return_tonnes)
    if hauled:
        draft = with_catalogue(draft, (DIESEL, BATTERY, LARGE_BATTERY))
    given = [with_cells(train, {"taper_soc": None}) for train in draft["trains"]]
    is_made_up = given == [{"name": DEFAULT_TRAIN}] and not draft["legs"]
    return edit_table(draft, "trains", Edits(added=[row], deleted={0} if is_made_up else set()))
