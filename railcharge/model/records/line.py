"""The line: its settings, stations, links, profile and wires."""

from typing import Annotated, Literal

from pydantic import Field

from railcharge.model.records.base import (
    DEMAND_SPELLINGS,
    NUMBER,
    WAIT_SPELLINGS,
    About,
    Amount,
    Count,
    Elevation,
    Hours,
    Latitude,
    Longitude,
    Millions,
    Name,
    Positive,
    Rate,
    Record,
    Signed,
)

# A speed limit of this much lifts the one before it.
NO_LIMIT_KMH = 1_000.0
_SAME_LENGTH_M = 1e-6  # as after a change of units

_CHARGE_RATE = About(
    "Charge rate",
    "share/h",
    "Share of the missing charge that a battery gains in an hour.",
    "charging rate|rate",
)
_SWAP_HOURS = About(
    "Swap time", "h", "Time to swap, however many batteries.", "swapping time|swap duration"
)
_CONNECT_HOURS = About(
    "Connect time", "h", "Time lost to plugging in and out.", "connection time|plug time"
)
_ELEVATION_SPELLINGS = "altitude|height|elev|alt|ele|rl|reduced level|rail level|level|ahd"
_CHARGER_COST = About(
    "Charger price",
    "million",
    "With a period, or under money: of one charger, grid connection included.",
    "cost per charger|price per charger|cost of a charger",
)
_SPARE_COST = About(
    "Spare price",
    "million",
    "With a period, or under money: of one spare battery and the charger that refills it.",
    "cost per spare|price per spare|spare battery cost|cost of a spare",
)


Objective = Literal["weights", "money"]


class Settings(Record):
    cost_weight: Annotated[
        Amount,
        About(
            "Weight on setup cost", "", "What one million of setup cost counts for (αF).", "alpha f"
        ),
    ] = 1.0
    delay_weight: Annotated[
        Amount,
        About(
            "Weight on delay",
            "",
            "What an hour of delay counts for (αD). 3 prices an hour's delay on every run at "
            "3 million of capital: for a daily train over 20 years at 7%, that is 776 an hour.",
            "alpha d",
        ),
    ] = 3.0
    charge_rate: Annotated[Rate, _CHARGE_RATE] = 0.4
    swap_hours: Annotated[Hours, _SWAP_HOURS] = 2.0
    connect_hours: Annotated[Hours, _CONNECT_HOURS] = 0.0
    charge_while_swapping: Annotated[
        bool,
        About(
            "Charge while swapping",
            "",
            "At one stop some batteries may swap while others charge.",
            "charge and swap|swap and charge|charge beside a swap",
        ),
    ] = False
    cost_unit: Annotated[
        Name, About("Cost unit", "", "A label. Costs are in millions.", "currency")
    ] = "M$"
    period_hours: Annotated[
        float | None,
        Field(ge=0.01, le=1e5),
        NUMBER,
        About(
            "Period",
            "h",
            "The timetable repeats: 24 for a day, 168 for a week. Trains then share each "
            "station's chargers and spares, and the plan says how many to buy.",
            "timetable period|cycle|cycle hours|repeats every",
        ),
    ] = None
    charger_cost: Annotated[Amount | None, _CHARGER_COST] = None
    spare_cost: Annotated[Amount | None, _SPARE_COST] = None
    objective: Annotated[
        Objective | None,
        Field(exclude_if=lambda objective: objective is None),
        About(
            "Objective",
            "",
            "What a plan makes least. weights: setup cost and delay, as in the paper, and the "
            "default. money: the present cost of running the trains; the default with traction.",
            "optimise for|optimize for",
        ),
    ] = None
    wire_cost_per_km: Annotated[
        Millions | None,
        Field(exclude_if=lambda cost: cost is None),
        About(
            "Price of new wire",
            "million/km",
            "Makes a candidate wire of every link that no row of wires covers, so that the plan "
            "finds where wire should begin and end.",
            "wire price per km|wire per km|electrification per km|electrification cost per km"
            "|catenary cost per km|overhead wire cost per km|overhead line cost per km"
            "|ole cost per km|ohle cost per km",
        ),
    ] = None
    wire_charge_kw: Annotated[
        Amount,
        Field(exclude_if=lambda kw: not kw),
        About(
            "Charging under new wire",
            "kW",
            "Peak power to each battery under the wire that its price offers. 0: it only drives "
            "the train.",
            "wire charging power|wire charge power|charging power under wire",
        ),
    ] = 0.0
    author: Annotated[
        Name | None,
        Field(exclude_if=lambda author: author is None),
        About("Author", "", "Who the reports are by. It changes no result.", "prepared by"),
    ] = None
    map_credit: Annotated[
        Name | None,
        Field(exclude_if=lambda credit: credit is None),
        About("Map credit", "", "Whose map the route came from. Maps and exports show it."),
    ] = None
    units: Annotated[
        Literal["metric", "us"],
        Field(exclude_if=lambda units: units == "metric"),
        About(
            "Units",
            "",
            "What is shown, and what a plain number typed on a page means. us: miles, feet, "
            "short tons, mph, gallons and hp.",
            "unit system|system of units",
        ),
    ] = "metric"


class Station(Record):
    name: Annotated[
        Name,
        About(
            "Station",
            "",
            "A place on the route. Each name is used once.",
            (
                "station name|stations|location|location name|site|site name|place|stop|stop "
                "name|town|node"
            ),
        ),
    ]
    km: Annotated[
        Signed | None,
        About(
            "Position",
            "km",
            "Position along the line, rising or falling.",
            "chainage|ch|distance|dist|cum km|total km|cumulative distance|route km|line "
            "km|track km|cumulative km"
            "|km post|km point|km marker",
        ),
    ] = None
    lat: Annotated[
        Latitude | None,
        About("Latitude", "°", "For the map. South is negative.", "stop lat", measures="latitude"),
    ] = None
    lon: Annotated[
        Longitude | None,
        About(
            "Longitude",
            "°",
            "For the map. West is negative.",
            "lng|long|stop lon",
            measures="longitude",
        ),
    ] = None
    cost: Annotated[
        Amount | None,
        About(
            "Setup cost",
            "million",
            "Empty: trains pass here, but nothing can be built. 0: already paid for.",
            "capex|fixed setup cost|fixed cost|capital cost|build cost|station cost|site cost"
            "|construction cost|investment",
        ),
    ] = None
    chargers: Annotated[
        Count | None,
        About(
            "Chargers",
            "",
            "Batteries that one train can charge at a stop. Empty: no limit. 0: no charging. "
            "With a period, also the most that the site can hold.",
            "number of chargers|maximum number of chargers|max chargers|no of chargers"
            "|charging points|max charging",
        ),
    ] = None
    spares: Annotated[
        Count | None,
        About(
            "Spare batteries",
            "",
            "Batteries that one train can swap at a stop. Empty: no limit. 0: no swapping. "
            "With a period, also the most that the site can hold.",
            "maximum number of batteries|max batteries|swap batteries|number of spares"
            "|number of spare batteries",
        ),
    ] = None
    charge_rate: Annotated[Rate | None, _CHARGE_RATE] = None
    charger_kw: Annotated[
        Positive | None,
        About(
            "Charger power",
            "kW",
            "One charger's peak power, instead of a charge rate. An empty battery draws this.",
            "charging power|charger rating",
        ),
    ] = None
    swap_hours: Annotated[Hours | None, _SWAP_HOURS] = None
    connect_hours: Annotated[Hours | None, _CONNECT_HOURS] = None
    status: Annotated[
        Literal["candidate", "required", "excluded"],
        About("Status", "", "A required site is always built; an excluded one never is."),
    ] = "candidate"
    wait_hours: Annotated[
        Hours, About("Planned wait", "h", "Planned wait of every train here.", WAIT_SPELLINGS)
    ] = 0.0
    elevation_m: Annotated[
        Elevation | None,
        About("Elevation", "m", "A point of the track's profile.", _ELEVATION_SPELLINGS),
    ] = None
    charger_cost: Annotated[Amount | None, _CHARGER_COST] = None
    spare_cost: Annotated[Amount | None, _SPARE_COST] = None
    grid_kw: Annotated[
        Amount | None,
        About(
            "Grid limit",
            "kW",
            "Under money: the most that it can draw today, at the meter. Under weights, with a "
            "period: the most that all its chargers may be rated at. Empty: no limit.",
            "grid|grid capacity|grid connection|grid power|connection limit|available capacity"
            "|available power|supply capacity|connection capacity",
        ),
    ] = None
    upgrade_cost_per_mw: Annotated[
        Millions | None,
        About(
            "Upgrade price",
            "million per MW",
            "Under money: of each MW beyond the grid limit. Empty: no upgrade.",
            "upgrade per mw|grid upgrade per mw|grid upgrade cost per mw|augmentation cost per mw"
            "|connection upgrade per mw|reinforcement cost per mw",
        ),
    ] = None
    electricity_per_kwh: Annotated[
        Amount | None,
        About(
            "Electricity price",
            "per kWh",
            "Under money: at its meter. Empty: the tariff's, or else the economics'.",
            "electricity|electricity cost|energy price|power price|tariff per kwh|price per kwh"
            "|energy charge per kwh",
        ),
    ] = None
    demand_per_kw_year: Annotated[
        Amount | None,
        About(
            "Demand charge",
            "per kW a year",
            "Under money: on its grid connection. Empty: the economics'.",
            DEMAND_SPELLINGS,
        ),
    ] = None
    loop_m: Annotated[
        Amount | None,
        About(
            "Loop length",
            "m",
            "A longer train is not served here. Empty: no limit.",
            "siding length|passing loop length",
        ),
    ] = None
    loops: Annotated[
        Count | None,
        About(
            "Loops",
            "",
            "With a period: the trains that can be served, or wait their turn, at once. "
            "Empty: no limit.",
            "number of loops|passing loops|crossing loops",
        ),
    ] = None
    crew_change: Annotated[
        bool,
        About(
            "Crew change",
            "",
            "Crews change here, as at a trip's ends.",
            "crew depot|crew change point",
        ),
    ] = False

    @property
    def buildable(self) -> bool:
        return self.cost is not None and self.status != "excluded"

    def fits(self, length_m: float) -> bool:
        return self.loop_m is None or length_m <= self.loop_m + _SAME_LENGTH_M


class Link(Record):
    start: Annotated[
        Name, About("From", "", "One end of a two-way track.", "from station", "stations")
    ] = Field(alias="from")
    end: Annotated[Name, About("To", "", "Its other end.", "to station", "stations")] = Field(
        alias="to"
    )
    km: Annotated[Amount | None, About("Length", "km", "Length of the track.", "distance")] = None


class ProfilePoint(Record):
    start: Annotated[
        Name | None,
        About("From", "", "The link's first end. Empty on one line.", "from station", "stations"),
    ] = Field(None, alias="from")
    end: Annotated[Name | None, About("To", "", "Its other end.", "to station", "stations")] = (
        Field(None, alias="to")
    )
    km: Annotated[
        Signed,
        About(
            "Position",
            "km",
            "On a line, as the stations' km. On a link, from its first end.",
            "chainage|ch|distance|km post",
        ),
    ]
    elevation_m: Annotated[
        Elevation | None,
        About(
            "Elevation",
            "m",
            "Straight between points, and level beyond the last.",
            _ELEVATION_SPELLINGS,
        ),
    ] = None
    speed_limit_kmh: Annotated[
        float | None,
        Field(ge=1, le=NO_LIMIT_KMH),
        NUMBER,
        About(
            "Speed limit",
            "km/h",
            "From here to the next limit at a higher km, in both directions. 1000 km/h: no limit.",
            "limit|speed|line speed|track speed|max speed|maximum speed|speed board",
        ),
    ] = None
    lat: Annotated[
        Latitude | None,
        About("Latitude", "°", "The track's shape on the map.", measures="latitude"),
    ] = None
    lon: Annotated[
        Longitude | None,
        About("Longitude", "°", "The track's shape on the map.", "lng|long", measures="longitude"),
    ] = None


class Wire(Record):
    name: Annotated[Name, About("Wire", "", "Each name is used once.", "wire name|section")]
    start: Annotated[
        Name,
        About("From", "", "One end. It follows the shortest track.", "from station", "stations"),
    ] = Field(alias="from")
    end: Annotated[Name, About("To", "", "Its other end.", "to station", "stations")] = Field(
        alias="to"
    )
    status: Annotated[
        Literal["candidate", "existing", "required", "excluded"],
        About(
            "Status",
            "",
            "Existing wire stands for nothing; required wire is always built, and excluded never.",
        ),
    ] = "candidate"
    cost: Annotated[
        Amount | None,
        About(
            "Setup cost",
            "million",
            "Of the whole length. Needed for a candidate or required wire.",
            "capex|capital cost|build cost|wire cost|construction cost|investment",
        ),
    ] = None
    charge_kw: Annotated[
        Amount,
        About(
            "Charging power",
            "kW",
            "Peak power to each battery under this wire. 0: it only drives the train.",
            "charge power",
        ),
    ] = 0.0
    demand_per_kw_year: Annotated[
        Amount | None,
        About(
            "Demand charge",
            "per kW a year",
            "Under money: on the most that its trains draw at once. Empty: the economics'.",
            DEMAND_SPELLINGS,
        ),
    ] = None

    @property
    def may_stand(self) -> bool:
        return self.status != "excluded"

    @property
    def setup_cost(self) -> float:
        """What a plan in which it stands pays for it."""
        return 0.0 if self.status == "existing" else self.cost or 0.0
