"""A scenario as solvers and the replay see it: each train's trip, with every default filled in."""

import math
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, fields, replace
from functools import cache, cached_property, reduce
from itertools import accumulate, pairwise, zip_longest
from operator import attrgetter
from typing import NamedTuple

from railcharge.model.battery import Drain, charged, run_leg
from railcharge.model.consists import Consist, consist_of
from railcharge.model.engines import Engines
from railcharge.model.routes import Network
from railcharge.model.runs import Runs, hauled_trains, planned_wait
from railcharge.model.scenario import LegRow, Scenario, Settings, Station, Train
from railcharge.model.timetable import DAY_HOURS, departures
from railcharge.model.wires import all_wires, wired_track
from railcharge.physics.legs import LegRun

# A limit on delay is kept if it is passed by less than this.
NO_LATENESS = 5e-7


class Wiring(NamedTuple):
    """The overhead wire above a leg, as one train draws on it."""

    row: int  # of the wires table
    decay: float = 0.0  # its peak power to a battery, in batteries an hour
    optional: bool = False  # whether a plan may leave it unbuilt


class Leg(NamedTuple):
    """A train's run from one place to the next.

    ``stretches`` are its energies in order, in batteries, negative where braking gives some back.
    ``ends_km`` says how far along the leg each of them ends, where that is known. Both are as if
    there were no ``wire``, and as if any ``engines`` gave their least.
    """

    stretches: tuple[float, ...] = ()
    hours: float = 0.0
    km: float | None = 0.0
    ends_km: tuple[float, ...] = ()
    wire: Wiring | None = None
    engines: Engines | None = None

    def with_engines_at(self, kwh: float, socs: Sequence[float], train: Train) -> "Leg":
        """Once they give this much at the wheel, for a train that sets out like this."""
        if not self.engines:
            return self
        capacity = math.inf if self.wire else 1 - train.reserve
        stretches = self.engines.relieved(self.stretches, kwh, 1 - socs[0], capacity)
        return self._replace(stretches=stretches, engines=None)

    def at_full_power(self) -> "Leg":
        """With any engines giving all that they can."""
        if not self.engines:
            return self
        pairs = zip(self.stretches, self.engines.room, strict=True)
        return self._replace(stretches=tuple(e - room for e, room in pairs), engines=None)

    @property
    def energy(self) -> float:
        """Net of braking."""
        return sum(self.stretches, 0.0)

    @property
    def battery_stretches(self) -> tuple[float, ...]:
        """What the batteries feel of each stretch: wire drives the train, and braking refills."""
        return tuple(min(e, 0.0) for e in self.stretches) if self.wire else self.stretches

    @property
    def peak_wire_charge(self) -> float:
        """What one battery would gain from the wire if it charged at peak power all the way."""
        return self.wire.decay * self.hours if self.wire else 0.0

    def run(self, socs: Sequence[float], train: Train) -> tuple[list[float], float]:
        """The SOCs at its end, and the shortfall on the way."""
        after, shortfall = run_leg(socs, self.battery_stretches, train.reserve)
        if self.wire and self.wire.decay:
            after = [charged(soc, self.hours, self.wire.decay, train.taper_soc) for soc in after]
        return after, shortfall

    def wire_charge(self, socs: Sequence[float], train: Train) -> float:
        """What the wire puts into batteries that set out like this, in all."""
        if not self.peak_wire_charge:
            return 0.0
        braked, _ = run_leg(socs, self.battery_stretches, train.reserve)
        return sum(self.run(socs, train)[0]) - sum(braked)

    def drain(self, batteries: int) -> Drain:
        """Summed up. That is exact but for a wire's charge, which counts as if it never slowed."""
        if gained := batteries * self.peak_wire_charge:
            return Drain.of([*self.battery_stretches, -gained])
        return Drain.of(self.battery_stretches)


class Equipment(NamedTuple):
    """What a station offers one train if it is built: by default, nothing.

    ``chargers`` and ``spares`` are capped at the train's batteries.
    """

    chargers: int = 0
    spares: int = 0
    decay: float = 1.0  # a charger's peak power, in batteries an hour: -ln(1 - rate)
    swap_hours: float = 0.0
    connect_hours: float = 0.0
    taper_soc: float = 0.0
    # Whether it is allowed, and of any use, to charge some batteries while others swap.
    mixes: bool = False
    # Set only for a search in money, where a visit pays for so many of the units that it takes.
    chargers_priced: int = 0
    spares_priced: int = 0
    # Set only for a timetable's bound: one unit may serve several of a train's batteries.
    in_turn: bool = False
    # For a consist, whose one battery takes a charger for each unit: the decay on one charger, on
    # two and so on, up to ``decay``; and one charger's rating, likewise in batteries an hour.
    decays: tuple[float, ...] = ()
    rating: float | None = None

    def curve(self, chargers: int | None = None, most: float | None = None) -> tuple[float, float]:
        """The decay and ``taper_soc`` on so many chargers, with their power held to ``most``."""
        decay = self.decays[:chargers][-1] if self.decays and chargers else self.decay
        if most is None or most >= decay:
            return decay, self.taper_soc
        return most, 1 - (1 - self.taper_soc) * most / decay

    @property
    def charge_rate(self) -> float:
        return -math.expm1(-self.decay)

    def serves_only_some(self, batteries: int) -> bool:
        """Or may do so, to save on units."""
        saves = batteries > 1 and (self.chargers_priced > 1 or self.spares_priced > 0)
        return saves or 0 < self.chargers < batteries or 0 < self.spares < batteries


class Visit(NamedTuple):
    """A train's call at a place. A route's ends have no wait or equipment, bar a turnaround.

    Where it ``stalls``, starting from rest, it may not stop, and is offered no equipment.
    """

    station: int  # row of the stations table
    leg: Leg = Leg()  # that leads here
    wait_hours: float = 0.0
    equipment: Equipment = Equipment()
    stalls: bool = False
    max_late_hours: float = math.inf  # on arrival

    @property
    def serves(self) -> bool:
        return self.equipment.chargers > 0 or self.equipment.spares > 0

    @property
    def free_charge_hours(self) -> float:
        """How long a battery can charge within the planned wait."""
        return max(0.0, self.wait_hours - self.equipment.connect_hours)

    @property
    def connect_delay_hours(self) -> float:
        """The delay of the shortest charge."""
        return max(0.0, self.equipment.connect_hours - self.wait_hours)

    @property
    def swap_delay_hours(self) -> float:
        return max(0.0, self.equipment.swap_hours - self.wait_hours)

    def charge_start_hour(self, arrive_hour: float) -> float:
        """Half the connect time goes on plugging in, and half on unplugging."""
        return arrive_hour + self.equipment.connect_hours / 2

    def with_equipment(self, **changes: float) -> "Visit":
        return self._replace(equipment=self.equipment._replace(**changes))  # type: ignore[arg-type]


class Shift(NamedTuple):
    """A crew's, from leaving one stop to reaching another, and the delay that it has time for."""

    first: int
    last: int
    spare_hours: float


@dataclass(frozen=True)
class Trip:
    """One train's visits from origin to destination. A *stop* is a position among them.

    Its train's ``battery_kwh`` is what a plan may count on: see ``Scenario.capacity_share``.
    """

    train: Train
    stops: tuple[Visit, ...]
    max_delay_hours: float = math.inf
    # Set only for a search in money. If it arrives missing more than the first limit, it needs a
    # station at its origin; and past each of the others, one more charger there.
    times_a_year: float = 0.0
    origin_limits: tuple[float, ...] = ()
    consist: Consist | None = None
    shifts: tuple[Shift, ...] = ()

    @property
    def unit_kwh(self) -> float:
        """What one charger serves: a battery, or the largest of a consist's units."""
        return self.train.battery_kwh * _largest_share(self.consist)

    @property
    def has_battery(self) -> bool:
        """Behind diesels alone it has only a placeholder, which is never shown."""
        return not self.consist or self.consist.battery_kwh > 0

    @property
    def usable(self) -> float:
        """The share of one battery above the reserve."""
        return 1 - self.train.reserve

    @property
    def capacity(self) -> float:
        """The energy that a full train can use, in batteries."""
        return self.train.batteries * self.usable

    @property
    def knee(self) -> float:
        """What a battery misses when its charging begins to slow."""
        return 1 - self.train.taper_soc

    @property
    def start_socs(self) -> list[float]:
        return [self.train.initial_soc] * self.train.batteries

    @property
    def start_missing(self) -> float:
        return self.train.batteries * (1 - self.train.initial_soc)

    @property
    def repeats(self) -> bool:
        return self.train.turnaround_hours is not None

    @property
    def planned_hours(self) -> float:
        return sum(visit.leg.hours + visit.wait_hours for visit in self.stops)

    @cached_property
    def booked_hours(self) -> list[float]:
        """When it reaches each stop, with no delay."""
        steps = (a.wait_hours + b.leg.hours for a, b in pairwise(self.stops))
        return list(accumulate(steps, initial=self.train.depart_hour))

    @cached_property
    def pays_for_units(self) -> bool:
        return any(offer.chargers_priced or offer.spares_priced for offer in self.offers)

    @property
    def is_limited(self) -> bool:
        return self.most_delay[0] < math.inf

    @property
    def has_deadlines(self) -> bool:
        """Its own, or its crews'."""
        return self.is_limited or bool(self.shifts)

    @property
    def most_delay_in_all(self) -> float:
        """As far as that is plain to see. Time at a crew change counts for no crew."""
        has_one_crew = len(self.shifts) == 1 and not self.repeats
        return min(self.max_delay_hours, self.shifts[0].spare_hours if has_one_crew else math.inf)

    @property
    def least_engine_kwh(self) -> float:
        return sum(visit.leg.engines.least_kwh for visit in self.stops if visit.leg.engines)

    @cached_property
    def most_delay(self) -> list[float]:
        """The most that it may have gathered on leaving each stop, for a solver."""
        if "max_late_hours" not in self.rules:
            return [self.max_delay_hours + NO_LATENESS] * len(self.stops)
        ahead = [self.max_delay_hours, *(visit.max_late_hours for visit in self.stops[:0:-1])]
        return [hours + NO_LATENESS for hours in accumulate(ahead, min)][::-1]

    @cached_property
    def wires(self) -> frozenset[int]:
        """The rows of the wires that it runs under."""
        return frozenset(visit.leg.wire.row for visit in self.stops if visit.leg.wire)

    @cached_property
    def optional_wire(self) -> list[int]:
        """The stops whose leg is under wire that a plan may leave unbuilt."""
        return [at for at, v in enumerate(self.stops) if v.leg.wire and v.leg.wire.optional]

    @cached_property
    def offers(self) -> frozenset[Equipment]:
        """Each kind of station that could serve it."""
        kinds = {visit.equipment for visit in self.stops}
        return frozenset(kind for kind in kinds if kind.chargers or kind.spares)

    @cached_property
    def rules(self) -> frozenset[str]:
        """What it needs beyond the plainest trip. A fast path lists those that it supports.

        Any new field of a trip or its parts is such a rule wherever it is set, so no fast path
        takes it unawares.
        """
        train, legs = self.train, [visit.leg for visit in self.stops]
        rates = {offer.decay if offer.chargers else 0.0 for offer in self.offers}
        derived = {
            "taper_soc": train.taper_soc,
            "start_soc": self.start_missing,
            "turnaround_hours": self.repeats,
            "optional_wire": self.optional_wire,
            "few_units": self.served_in_part,
            "unlike_chargers": len(rates) > 1 or 0.0 in rates,
        }
        own = {each.name: each.default for each in fields(self)}
        return frozenset(name for name, applies in derived.items() if applies).union(
            _fields_set([self], own),
            _fields_set(self.stops, Visit._field_defaults),
            _fields_set(legs, Leg._field_defaults),
            _fields_set(self.offers, Equipment._field_defaults),
        )

    def under(self, wires: Set[int]) -> "Trip":
        """Where only these wires stand."""
        if not (down := self.wires - wires):
            return self
        return self.unwired_at(
            {at for at, v in enumerate(self.stops) if v.leg.wire and v.leg.wire.row in down}
        )

    def wired_at(self, stops: Iterable[int]) -> "Trip":
        """With its optional wire only on the legs to these stops."""
        return self.unwired_at(set(self.optional_wire).difference(stops))

    def unwired_at(self, stops: Set[int]) -> "Trip":
        """Without the wire on the legs to these stops."""
        if not stops:
            return self
        visits = (
            visit._replace(leg=visit.leg._replace(wire=None)) if at in stops else visit
            for at, visit in enumerate(self.stops)
        )
        return replace(self, stops=tuple(visits))

    def without_limits(self) -> "Trip":
        if not self.has_deadlines:
            return self
        stops = tuple(visit._replace(max_late_hours=math.inf) for visit in self.stops)
        return replace(self, stops=stops, max_delay_hours=math.inf, shifts=())

    def one_cycle(self) -> "Trip":
        """A turnaround's rule as one more leg, which takes all the charge of the next start."""
        if not self.repeats:
            return self
        once = {"turnaround_hours": None, "start_soc": self.train.initial_soc}
        again = self.arriving_with(self.start_missing)
        return replace(again, train=self.train.model_copy(update=once))

    def arriving_with(self, most_missing: float) -> "Trip":
        """With one more leg, which takes all the charge that it is to end with."""
        if most_missing == math.inf:
            return self
        last = Visit(self.stops[-1].station, Leg((self.capacity - most_missing,)))
        return replace(self, stops=(*self.stops, last))

    @cached_property
    def serving(self) -> list[int]:
        """The stops that could serve the train."""
        return [at for at, visit in enumerate(self.stops) if visit.serves]

    @cached_property
    def served_in_part(self) -> bool:
        """Whether some station serves only some of the batteries, so that it matters which."""
        return any(offer.serves_only_some(self.train.batteries) for offer in self.offers)

    @cached_property
    def brakes(self) -> bool:
        """Whether braking gives charge back anywhere."""
        return any(energy < 0 for visit in self.stops for energy in visit.leg.stretches)

    @property
    def spread_matters(self) -> bool:
        """Whether it can matter which battery holds the charge, and not just how much there is."""
        return self.train.batteries > 1 and (self.knee < 1 or self.served_in_part)

    @cached_property
    def drains(self) -> list[Drain]:
        """The leg that leads to each stop, summed up."""
        return [visit.leg.drain(self.train.batteries) for visit in self.stops]

    def drain(self, start: int, end: int) -> Drain:
        """All the legs from one stop to a later one, summed up."""
        return reduce(Drain.then, self.drains[start + 1 : end + 1])

    def serving_at(self, stations: Set[int]) -> list[int]:
        """The stops where one of these stations could serve the train."""
        return [at for at in self.serving if self.stops[at].station in stations]

    def using_more(self, factor: float) -> "Trip":
        """With every positive stretch times ``factor``. What braking gives back stays."""

        def scaled(leg: Leg) -> Leg:
            return leg._replace(stretches=tuple(e * factor if e > 0 else e for e in leg.stretches))

        return replace(self, stops=tuple(v._replace(leg=scaled(v.leg)) for v in self.stops))


# The fields of a trip and its parts that the plainest one has too.
_PLAIN_FIELDS = frozenset(
    {"train", "stops", "leg", "wait_hours", "equipment", "stalls", "stretches", "hours", "km"}
    | {"ends_km", "chargers", "spares", "decay", "swap_hours"}
)


def _fields_set(records: Collection[object], defaults: Mapping[str, object]) -> Iterator[str]:
    for name in defaults.keys() - _PLAIN_FIELDS:
        if set(map(attrgetter(name), records)) - {defaults[name]}:
            yield name


@dataclass(frozen=True)
class Problem:
    """``costs`` has the stations that can be built, by their row in the stations table.

    ``wire_costs`` likewise has the wires that may stand. The trips run under all of those.
    """

    scenario: Scenario
    trips: tuple[Trip, ...]
    costs: dict[int, float]
    required: frozenset[int]
    cost_weight: float
    delay_weight: float
    wire_costs: dict[int, float] = field(default_factory=dict)
    certain_wires: frozenset[int] = frozenset()  # existing or required

    @property
    def period_hours(self) -> float | None:
        return self.scenario.settings.period_hours

    @cached_property
    def runs(self) -> tuple[Trip, ...]:
        """What a plan schedules: each trip, or with a period each departure of each.

        A departure's ``runs`` is how often it comes in a day, so weights suit any period.
        """
        if (period := self.period_hours) is None:
            return self.trips

        def run(trip: Trip, hour: float) -> Trip:
            own = {"depart_hour": hour, "runs": trip.train.runs * DAY_HOURS / period}
            return replace(trip, train=trip.train.model_copy(update=own))

        return tuple(run(t, hour) for t in self.trips for hour in departures(t.train, period))

    def wire_rows(self, names: Iterable[str]) -> frozenset[int]:
        wanted = set(names)
        return frozenset(
            row for row, wire in enumerate(all_wires(self.scenario)) if wire.name in wanted
        )

    def given(self, trip: Trip) -> Train:
        """Its row of the trains table."""
        return next(train for train in self.scenario.trains if train.name == trip.train.name)

    def name(self, station: int) -> str:
        return self.scenario.stations[station].name


_latest: deque[Problem] = deque(maxlen=2)


def build_problem(scenario: Scenario) -> Problem:
    """The latest are remembered, since every table and chart of a result asks again."""
    for problem in tuple(_latest):
        if problem.scenario is scenario:
            return problem
    _latest.append(problem := _build(scenario))
    return problem


def _build(scenario: Scenario) -> Problem:
    network, runs = Network(scenario), Runs(scenario)
    rows = {station.name: row for row, station in enumerate(scenario.stations)}
    given_legs = {(leg.train, leg.start, leg.end): leg for leg in scenario.legs}
    wires = {row: wire for row, wire in enumerate(all_wires(scenario)) if wire.may_stand}
    wired = {ends: row for ends, row in wired_track(scenario, network).items() if row in wires}

    # Most trains share their route and their kind of battery with others.
    @cache
    def steps(route: tuple[str, ...]) -> list[tuple[str, str, int, float | None, int | None]]:
        """Each leg's ends, the row of the place that it leads to, its km and its wire."""
        return [
            (*ends, rows[ends[1]], network.km(*ends), wired.get(ends)) for ends in pairwise(route)
        ]

    @cache
    def offers(batteries: int, battery_kwh: float, taper_soc: float) -> Callable[[int], Equipment]:
        kind = scenario, batteries, battery_kwh, taper_soc
        return cache(lambda row: _equipment(scenario.stations[row], *kind))

    def trip(train: Train) -> Trip:
        route, whole_kwh = network.route(train), train.battery_kwh
        visits, run = [Visit(rows[route[0]])], runs.of(train, route)
        if (share := scenario.capacity_share) < 1:
            train = train.model_copy(update={"battery_kwh": share * whole_kwh})
        offer = offers(train.batteries, train.battery_kwh, train.taper_soc)
        name, places, consist = train.name, scenario.stations, consist_of(scenario, train)
        for step, driven in zip_longest(steps(tuple(route)), run.legs if run else ()):
            start, end, row, km, wire = step
            given = given_legs.get((name, start, end)) if given_legs else None
            leg, offered = _leg(train, given, km, driven, share), offer(row)
            if consist:
                leg = _hauled(leg, train, consist, None if _gives_energy(given) else driven)
                offered = _shared(offered, places[row], scenario.settings, train, consist)
            if wire is not None:
                kw = wires[wire].charge_kw
                decay = (consist.charge_kw(kw) if consist else kw) / train.battery_kwh
                leg = leg._replace(wire=Wiring(wire, decay, wires[wire].status == "candidate"))
            if (stalls := bool(driven and driven.restart_kw)) or turns_away(row, train.length_m):
                offered = offered._replace(chargers=0, spares=0, mixes=False)
            late = _or_no_limit(given.max_late_hours if given else None)
            visits.append(Visit(row, leg, planned_wait(places[row], given), offered, stalls, late))
        if train.turnaround_hours is None:
            visits[-1] = visits[-1]._replace(wait_hours=0.0, equipment=Equipment(), stalls=False)
        else:
            visits[-1] = visits[-1]._replace(wait_hours=train.turnaround_hours)
        most, shifts = _or_no_limit(train.max_delay_hours), tuple(_shifts(train, visits, places))
        return Trip(train, tuple(visits), most, consist=consist, shifts=shifts)

    @cache
    def turns_away(row: int, length_m: float) -> bool:
        station = scenario.stations[row]
        no_loop = station.loops == 0 and scenario.settings.period_hours is not None
        return no_loop or not station.fits(length_m)

    stations = list(enumerate(scenario.stations))
    return Problem(
        scenario,
        trips=tuple(map(trip, hauled_trains(scenario))),
        costs={row: station.cost or 0.0 for row, station in stations if station.buildable},
        required=frozenset(row for row, station in stations if station.status == "required"),
        cost_weight=scenario.settings.cost_weight,
        delay_weight=scenario.settings.delay_weight,
        wire_costs={row: wire.setup_cost for row, wire in wires.items()},
        certain_wires=frozenset(row for row, wire in wires.items() if wire.status != "candidate"),
    )


def _shifts(train: Train, visits: Sequence[Visit], places: Sequence[Station]) -> Iterator[Shift]:
    if train.crew_hours is None:
        return
    changes = (at for at in range(1, len(visits) - 1) if places[visits[at].station].crew_change)
    for first, last in pairwise([0, *changes, len(visits) - 1]):
        hours = sum(v.leg.hours + v.wait_hours for v in visits[first + 1 : last + 1])
        yield Shift(first, last, train.crew_hours - hours + visits[last].wait_hours)


def _gives_energy(given: LegRow | None) -> bool:
    return bool(given and (given.energy_kwh, given.energy_batteries) != (None, None))


def _hauled(leg: Leg, train: Train, consist: Consist, driven: LegRun | None) -> Leg:
    """With its engines. On a leg that is not ``driven`` they may give any part of its energy."""
    if not consist.engine_kw:
        return leg
    kwh, wheel_kwh = train.battery_kwh, train.battery_kwh * train.efficiency
    drawn = tuple(max(0.0, energy) for energy in leg.stretches)
    if driven:
        room = tuple(each / kwh for each in driven.engine_room_kwh or [0.0] * len(drawn))
        least_kwh, wheel_kwh = driven.least_engine_kwh, wheel_kwh / train.energy_factor
        return leg._replace(engines=Engines(least_kwh, room, wheel_kwh))
    if consist.battery_power_kw:
        return leg._replace(engines=Engines(0.0, drawn, wheel_kwh))
    return leg._replace(
        stretches=(0.0,), engines=Engines(sum(drawn) * wheel_kwh, (0.0,), wheel_kwh)
    )


def _largest_share(consist: Consist | None) -> float:
    if not (consist and consist.battery_kwh):
        return 1.0
    return max(unit.battery_kwh for unit in consist.units) / consist.battery_kwh


def _shared(
    offered: Equipment, station: Station, settings: Settings, train: Train, consist: Consist
) -> Equipment:
    """As a consist takes it: no swap, and a charger for each unit, as far as there are any."""
    units = len(consist.battery_units) if consist.battery_power_kw and offered.chargers else 0
    if not (units := min(units, station.chargers or units)):
        return Equipment()
    kwh, unit_kwh = train.battery_kwh, train.battery_kwh * _largest_share(consist)
    kw = unit_kwh * charge_decay(station, settings, unit_kwh)
    decays = tuple(consist.charge_kw(kw, count + 1) / kwh for count in range(units))
    return offered._replace(spares=0, mixes=False, decay=decays[-1], decays=decays, rating=kw / kwh)


def _or_no_limit(hours: float | None) -> float:
    return math.inf if hours is None else hours


def charge_decay(station: Station, settings: Settings, battery_kwh: float) -> float:
    """``-ln(1 - rate)``, which times the battery's size is the charger's peak power."""
    if station.charger_kw is not None:
        return station.charger_kw / battery_kwh
    return -math.log1p(-(station.charge_rate or settings.charge_rate))


def _leg(
    train: Train, given: LegRow | None, km: float | None, driven: LegRun | None, share: float
) -> Leg:
    """What the legs table gives comes first, then the train's run, then its rates a km."""
    hours = driven.hours if driven else (km or 0.0) / train.speed_kmh
    if given and given.hours is not None:
        hours = given.hours
    if given and given.energy_batteries is not None:
        return Leg((given.energy_batteries / share,), hours, km)
    if given and given.energy_kwh is not None:
        return Leg((given.energy_kwh / train.battery_kwh,), hours, km)
    if driven:
        stretches = tuple(kwh / train.battery_kwh for kwh in driven.stretches_kwh)
        return Leg(stretches, hours, km, driven.stretch_ends_km)
    return Leg(((km or 0.0) * train.kwh_per_km / train.battery_kwh,), hours, km)


def _equipment(
    station: Station, scenario: Scenario, batteries: int, battery_kwh: float, taper_soc: float
) -> Equipment:
    settings, most = scenario.settings, batteries if station.buildable else 0
    chargers = most if station.chargers is None else min(most, station.chargers)
    spares = most if station.spares is None else min(most, station.spares)
    # Where spares have a price, a plan may buy fewer than would do for a whole train.
    fewest = 1 if scenario.in_money or settings.period_hours else spares
    return Equipment(
        chargers=chargers,
        spares=spares,
        decay=charge_decay(station, settings, battery_kwh),
        swap_hours=settings.swap_hours if station.swap_hours is None else station.swap_hours,
        connect_hours=(
            settings.connect_hours if station.connect_hours is None else station.connect_hours
        ),
        taper_soc=taper_soc,
        mixes=settings.charge_while_swapping and min(chargers, spares) > 0 and fewest < batteries,
    )
