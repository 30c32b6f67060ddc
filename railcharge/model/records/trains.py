"""Trains, and the legs that they run."""

from typing import Annotated

from pydantic import Field

from railcharge.model.records.base import (
    NUMBER,
    WAIT_SPELLINGS,
    About,
    Amount,
    Count,
    Hours,
    Name,
    Positive,
    Record,
    Signed,
    SignedMillions,
    Tonnes,
)
from railcharge.model.records.locomotives import ChoiceField, ChoicesField
from railcharge.model.units import TRACTION_KW

MAX_BATTERIES = 20
# A charge only approaches full, so a train that repeats could never get back to 1 by charging.
REPEATING_START_SOC = 0.9
TONNES_SPELLINGS = (
    "mass|weight|tonnage|gross tonnes|gross mass|gross weight|gross tonnage|train mass|train weight"
)


class Train(Record):
    name: Annotated[
        Name, About("Train", "", "Each name is used once.", "train name|train id|service")
    ]
    batteries: Annotated[
        int,
        Field(ge=1, le=MAX_BATTERIES),
        NUMBER,
        About(
            "Batteries",
            "",
            "One a consist, numbered from the locomotive.",
            "number of batteries|number of containers|containers|consists|tenders",
        ),
    ] = 3
    battery_kwh: Annotated[
        Positive,
        About(
            "Battery size",
            "kWh",
            "Energy in one full battery. The paper uses 7,000; a battery tender holds 14,000.",
            "battery capacity|capacity|battery",
        ),
    ] = 7000.0
    kwh_per_km: Annotated[
        Amount,
        About(
            "Energy use",
            "kWh/km",
            "For a train without tonnes. 30 kWh/km suits a light one; a heavy interstate one uses "
            "roughly twice as much.",
            "consumption|energy|energy consumption|energy per km",
        ),
    ] = 30.0
    speed_kmh: Annotated[
        Positive,
        About(
            "Speed",
            "km/h",
            "Average running speed; with tonnes, top speed.",
            "average speed|top speed|max speed|maximum speed",
        ),
    ] = 100.0
    reserve: Annotated[
        float,
        Field(ge=0, lt=1),
        NUMBER,
        About(
            "Reserve", "share", "State of charge that no battery goes below.", "min soc|minimum soc"
        ),
    ] = 0.0
    taper_soc: Annotated[
        float,
        Field(ge=0, lt=1),
        NUMBER,
        About(
            "Full power up to",
            "share",
            "Charging is at full power up to this state of charge, and slows from there. "
            "0 is the paper's curve, which slows from empty; 0.8 is usual.",
            "taper|taper at|taper from|taper point",
        ),
    ] = 0.0
    start_soc: Annotated[
        float | None,
        Field(gt=0, le=1),
        NUMBER,
        About(
            "Starting charge",
            "share",
            "Every battery's charge at the origin. Empty: 1, or 0.9 with a turnaround.",
            "initial soc|starting soc|start charge|initial charge|departure soc",
        ),
    ] = None
    turnaround_hours: Annotated[
        Hours | None,
        About(
            "Turnaround",
            "h",
            "The train repeats its round trip after this wait at its last stop, where it must "
            "get back the charge that it started with. Empty: it runs once.",
            "turnaround time|turn around|turn around time|turnround|layover",
        ),
    ] = None
    runs: Annotated[
        Amount,
        About(
            "Runs",
            "",
            "Multiplies this train's delay in the objective. Read as runs a day.",
            "frequency|trains per day|trips per day|services per day|departures per day",
            measures="per day",
        ),
    ] = 1.0
    depart_hour: Annotated[
        float,
        Field(ge=-1e6, le=1e6),
        NUMBER,
        About(
            "Departs",
            "h",
            "When it leaves its origin.",
            "departure|departure time|depart|dep",
            measures="time of day",
        ),
    ] = 0.0
    timetable: Annotated[
        tuple[Hours, ...],
        About(
            "Timetable",
            "",
            "With a period, its departures: “Mon-Sat 18:30”, “daily 06:00, 1830”, “every 4 h”, "
            "or hours from Monday 00:00. Empty: once a period, when it departs.",
            "departures|departure times|schedule",
            measures="departures",
        ),
    ] = ()
    max_delay_hours: Annotated[
        Hours | None,
        About(
            "Most delay",
            "h",
            "The most that one run may stand beyond its planned waits. Empty: no limit.",
            "max delay|maximum delay|delay limit",
        ),
    ] = None
    origin: Annotated[
        Name | None, About("Origin", "", "Empty: the first station.", "from", "stations")
    ] = None
    via: Annotated[
        tuple[Name, ...],
        About(
            "Via",
            "",
            "Stations to pass in order, joined by >. The shortest track is taken.",
            refers_to="stations",
        ),
    ] = ()
    destination: Annotated[
        Name | None, About("Destination", "", "Empty: the last station.", "to", "stations")
    ] = None
    tonnes: Annotated[
        Tonnes | None,
        About(
            "Mass",
            "t",
            "The whole train. With it, energy and hours come from the track's profile.",
            f"{TONNES_SPELLINGS}|tonnes out|mass out|loaded tonnes|loaded mass|loaded weight"
            "|tonnes loaded|loaded",
        ),
    ] = None
    return_tonnes: Annotated[
        Tonnes | None,
        About(
            "Mass back",
            "t",
            "From where the train first turns back: loaded out, empty back. Empty: no change.",
            "tonnes back|return mass|empty tonnes|empty mass|empty weight|tonnes empty|empty",
        ),
    ] = None
    length_m: Annotated[
        float,
        Field(ge=1, le=100_000),
        NUMBER,
        About("Length", "m", "It feels the mean gradient under this length.", "train length"),
    ] = 1500.0
    power_kw: Annotated[
        Positive | None,
        About(
            "Power",
            "kW",
            "At the wheel, pulling or braking. Empty: 1 kW/t, at its heaviest.",
            "traction power|power at wheel|installed power|total power|kw|total kw",
            measures=TRACTION_KW,
        ),
    ] = None
    rolling_n_per_tonne: Annotated[
        float,
        Field(ge=0, le=1_000),
        NUMBER,
        About("Rolling resistance", "N/t", "Of wheels and bearings, at any speed.", "rolling"),
    ] = 15.0
    drag_area_m2: Annotated[
        float | None,
        Field(ge=0, le=1e5),
        NUMBER,
        About(
            "Drag area",
            "m²",
            "Drag coefficient times area, for the whole train. Empty: 0.3 m²/m of its length.",
            "cda|drag",
        ),
    ] = None
    efficiency: Annotated[
        float,
        Field(ge=0.01, le=1),
        NUMBER,
        About("Efficiency", "share", "From battery to wheel.", "drivetrain efficiency"),
    ] = 0.88
    regeneration: Annotated[
        float,
        Field(ge=0, le=1),
        NUMBER,
        About(
            "Regeneration",
            "share",
            "Of the braking at the wheel, up to the train's power, what reaches the battery.",
            "regen|regenerative braking|regen efficiency",
        ),
    ] = 0.6
    auxiliary_kw: Annotated[
        Amount,
        About("Auxiliary load", "kW", "Drawn while running.", "aux|auxiliary power|hotel load"),
    ] = 0.0
    energy_factor: Annotated[
        float,
        Field(ge=1e-3, le=1e3),
        NUMBER,
        About(
            "Energy factor",
            "share",
            "Multiplies what the run draws from the batteries: 1.05 allows 5% for curves and wind.",
        ),
    ] = 1.0

    @property
    def initial_soc(self) -> float:
        """``start_soc``, with its default filled in."""
        return self.start_soc or (1.0 if self.turnaround_hours is None else REPEATING_START_SOC)

    battery_tonnes: Annotated[
        Amount | None,
        About(
            "Battery mass",
            "t",
            "Of one battery, already counted in the train's mass. For sizing its batteries.",
            "battery weight",
        ),
    ] = None
    trips_per_year: Annotated[
        Amount | None,
        About("Trips a year", "", "Empty: from its runs, or its timetable.", "annual trips"),
    ] = None
    sets: Annotated[
        Count | None,
        About(
            "Sets",
            "",
            "Trains to equip with batteries. Empty: as many as its trips keep busy.",
            "train sets|number of sets|rakes",
        ),
    ] = None
    conversion_cost: Annotated[
        SignedMillions,
        About(
            "Conversion cost",
            "million",
            "For each set, batteries apart, over what diesel would have cost. Below 0 if less.",
            "retrofit cost",
        ),
    ] = 0.0
    diesel_litres_per_km: Annotated[
        Amount | None,
        About(
            "Fuel burn",
            "L/km",
            "Of the same train on diesel. Empty: from its traction at the wheel.",
            "fuel|fuel use|fuel consumption|diesel use|diesel consumption",
        ),
    ] = None
    diesel_litres_per_1000_gtk: Annotated[
        Amount | None,
        About(
            "Fuel burn",
            "L/1000 gtk",
            "Litres per 1,000 gross tonne-km, instead of litres a km. It needs the train's mass.",
            "fuel|fuel use|fuel consumption|diesel use|diesel consumption",
        ),
    ] = None
    must_convert: Annotated[
        bool, About("Must convert", "", "A roll-out converts it by its last stage, at any loss.")
    ] = False
    traction: Annotated[
        ChoicesField,
        About(
            "Traction",
            "",
            "What may haul it, such as “2 Diesel + 1 Battery or 3-5 Battery”. The plan chooses, "
            "and its batteries, mass and power follow.",
            "locomotives|consist|motive power",
            "locomotives",
            measures="choices",
        ),
    ] = ()
    traction_today: Annotated[
        ChoiceField,
        About(
            "Traction today",
            "",
            "What hauls it now, such as “3 Diesel”: the diesel side of the business case.",
            "current traction|locomotives today|current consist",
            "locomotives",
            measures="choice",
        ),
    ] = ()
    trailing_tonnes: Annotated[
        Tonnes | None,
        About(
            "Trailing load",
            "t",
            "Behind the locomotives. With it, energy and hours come from the track's profile.",
            "trailing mass|trailing weight|trailing tonnage|trailing|trailing tonnes out",
        ),
    ] = None
    return_trailing_tonnes: Annotated[
        Tonnes | None,
        About(
            "Trailing load back",
            "t",
            "From where the train first turns back. Empty: no change.",
            "return trailing load|trailing tonnes back|trailing mass back",
        ),
    ] = None
    crew_hours: Annotated[
        Hours | None,
        About(
            "Crew hours",
            "h",
            "The most from leaving one crew change to reaching the next, standing included. "
            "Empty: no limit.",
            "crew limit|max crew hours|shift length",
        ),
    ] = None


# The fields of a leg that belong to the place where it ends, whichever way the train comes.
AT_A_LEGS_END = ("wait_hours", "max_late_hours")


class LegRow(Record):
    train: Annotated[
        Name, About("Train", "", "The train that runs this leg.", "train name|train id", "trains")
    ]
    start: Annotated[
        Name, About("From", "", "The station it leaves.", "from station", "stations")
    ] = Field(alias="from")
    end: Annotated[
        Name, About("To", "", "The next station on its route.", "to station", "stations")
    ] = Field(alias="to")
    energy_batteries: Annotated[
        Signed | None,
        About("Energy", "batteries", "Net energy in full batteries; negative downhill."),
    ] = None
    energy_kwh: Annotated[
        Signed | None, About("Energy", "kWh", "Net energy; negative downhill. Empty: from km.")
    ] = None
    hours: Annotated[
        Hours | None,
        About("Running time", "h", "Empty: from km.", "travel time|travel hours|run time|time"),
    ] = None
    wait_hours: Annotated[
        Hours | None,
        About("Planned wait", "h", "At the leg's end. Empty: the station's.", WAIT_SPELLINGS),
    ] = None
    tonnes: Annotated[
        Tonnes | None,
        About("Mass", "t", "The whole train, from this leg on.", TONNES_SPELLINGS),
    ] = None
    max_late_hours: Annotated[
        Hours | None,
        About(
            "Most lateness",
            "h",
            "The most delay that the train may have gathered on reaching the leg's end, as for "
            "a crossing or a curfew. Empty: no limit.",
            "max late|max lateness|maximum lateness|lateness limit",
        ),
    ] = None
