"""Round trips: an Up and a Down train joined into one, and trains made to go round again."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railcharge.editing.draft import Draft, names, with_cells
from railcharge.editing.tables import set_cells
from railcharge.model.names import name_key
from railcharge.model.routes import Network, round_trip
from railcharge.model.runs import directions
from railcharge.model.scenario import REPEATING_START_SOC, Scenario, Train
from railcharge.model.tables import Row
from railcharge.model.timetable import DAY_HOURS, departures
from railcharge.model.track_warnings import mass_of
from railcharge.model.trips import Trip, build_problem
from railcharge.model.validate import validate

# What a round trip can keep of two trains that differ in it. In all else they must be alike.
_ROUTE_AND_TIMES = {"name", "origin", "via", "destination", "depart_hour", "timetable"}
_MASSES_BACK = "return_tonnes", "return_trailing_tonnes"
_MAY_DIFFER = _ROUTE_AND_TIMES | {"sets", "must_convert", "kwh_per_km", *_MASSES_BACK}
_BOTH_OR_NEITHER = "tonnes", "trailing_tonnes", "max_delay_hours", "diesel_litres_per_km"
_SECOND = 1 / 3600
FIRST_TURNAROUND_HOURS = 2.0


class RoundTrip(NamedTuple):
    """``said`` is what the round trip keeps, and what it has to assume."""

    scenario: Scenario
    said: list[str]


def mirrors(scenario: Scenario) -> Iterator[tuple[Train, Train]]:
    """Like trains that run one way each, over the same track and as often. None is in two pairs."""
    network, waiting = Network(scenario), dict[object, list[Train]]()
    for down in (train for train in scenario.trains if train.turnaround_hours is None):
        route, kind = tuple(network.route(down)), _kind(down)
        if route[0] == route[-1] or len(directions(route)) > 1:
            continue
        ups = waiting.get((route[::-1], kind), [])
        if up := next((up for up in ups if _shifts(scenario, up, down)), None):
            ups.remove(up)
            yield up, down
        else:
            waiting.setdefault((route, kind), []).append(down)


def join(scenario: Scenario, up: Train, down: Train) -> RoundTrip:
    """``up`` and then ``down``, as one train. They are a pair from ``mirrors``."""
    route, data = Network(scenario).route(up), scenario.to_dict(keep_bulk=True)
    home, far = (next(s for s in scenario.stations if s.name == route[at]) for at in (0, -1))
    trips = {trip.train.name: trip for trip in build_problem(scenario).trips}
    name = _new_name(scenario, up, down)
    row = next(row for row in data["trains"] if row["name"] == up.name)
    legs = _legs(data.get("legs", []), trips[up.name], trips[down.name], route)
    fields = round_trip(home.name, up.via, far.name) | _combined(up, down)
    out, back = mass_of(vars(up)), mass_of(vars(down))
    if back and (back != out or any("tonnes" in leg for leg in legs.values())):
        fields["return_trailing_tonnes" if down.traction else "return_tonnes"] = back
    others = [leg for leg in data.get("legs", []) if leg["train"] not in (up.name, down.name)]

    def joined() -> Scenario:
        train = with_cells(row, fields | {"name": name})
        trains = [train if t is row else t for t in data["trains"] if t["name"] != down.name]
        own = [leg | {"train": name, "from": a, "to": b} for (a, b), leg in legs.items() if leg]
        return validate(data | {"trains": trains, "legs": [*others, *own]})

    # Its hours are known only once it is one train, whose power may have changed.
    trip = next(trip for trip in build_problem(joined()).trips if trip.train.name == name)
    wait, turnaround = _layovers(scenario, up, down, trip)
    legs.setdefault((route[-2], far.name), {})["wait_hours"] = wait
    why = f"to leave when “{down.name}” does" if _cycle(scenario, up, down) else "by assumption"
    said = [f"It stands {_hours(wait)} at “{far.name}”, {why}."]
    if not far.buildable:
        said.append(
            f"No station can be built at “{far.name}”, so it leaves there with the charge that it "
            f"came with. “{down.name}” set out with {down.initial_soc:.0%}."
        )
    if home.buildable:
        start = up.start_soc if up.initial_soc < 1 else None
        fields |= {"turnaround_hours": turnaround, "start_soc": start}
        said += _about_repeating(up, home.name, turnaround, bool(_cycle(scenario, up, down)))
    else:
        said.append(f"It does not repeat, as no station can be built at “{home.name}”.")
    return RoundTrip(joined(), [*said, *_about_the_rest(scenario, up, down)])


def _kind(train: Train) -> tuple[object, ...]:
    """Without a mass, a speed is only hours on the legs."""
    apart = {*_MAY_DIFFER, *_BOTH_OR_NEITHER, *(() if mass_of(vars(train)) else ["speed_kmh"])}
    given = (getattr(train, field) is None for field in _BOTH_OR_NEITHER)
    return train.model_dump_json(exclude=apart), *given


def _new_name(scenario: Scenario, up: Train, down: Train) -> str:
    name = f"{up.name[:95]}/{down.name[:95]}"
    return up.name if name_key(name) in {name_key(t.name) for t in scenario.trains} else name


def _legs(rows: list[Row], out: Trip, back: Trip, route: list[str]) -> dict[tuple[str, str], Row]:
    """The rows of both, and the way back's own energy and hours where its rates differ."""
    up, down = out.train, back.train
    legs = {(g["from"], g["to"]): dict(g) for g in rows if g["train"] in (up.name, down.name)}
    ways_back = zip(route[:0:-1], route[-2::-1], back.stops[1:], strict=True)
    for start, end, visit in () if down.tonnes else ways_back:
        leg, km = legs.setdefault((start, end), {}), visit.leg.km or 0.0
        if down.kwh_per_km != up.kwh_per_km and "energy_batteries" not in leg:
            leg.setdefault("energy_kwh", round(km * down.kwh_per_km, 6))
        if down.speed_kmh != up.speed_kmh:
            leg.setdefault("hours", round(visit.leg.hours, 9))
    return legs


def _combined(up: Train, down: Train) -> Row:
    """Fuel is by the km, and each way is as long."""

    def total(field: str) -> float | None:
        both = getattr(up, field), getattr(down, field)
        return None if None in both else sum(both)

    litres = total("diesel_litres_per_km")
    return {
        "sets": total("sets"),
        "max_delay_hours": total("max_delay_hours"),
        "diesel_litres_per_km": litres and litres / 2,
        "must_convert": up.must_convert or down.must_convert,
    } | dict.fromkeys(_MASSES_BACK)


def _cycle(scenario: Scenario, up: Train, down: Train) -> float | None:
    """The hours in which their departures come round, if they have any. Runs are spread evenly."""
    is_timed = up.depart_hour or down.depart_hour
    return scenario.settings.period_hours or (DAY_HOURS / max(1.0, up.runs) if is_timed else None)


def _leaving(scenario: Scenario, train: Train) -> Sequence[float]:
    period = scenario.settings.period_hours
    return departures(train, period) if period else [train.depart_hour]


def _shifts(scenario: Scenario, up: Train, down: Train) -> list[float]:
    """The hours by which all the departures of ``up`` can be put off to give those of ``down``."""
    cycle = _cycle(scenario, up, down) or DAY_HOURS
    outs, backs = _leaving(scenario, up), _leaving(scenario, down)

    def in_cycle(hours: Sequence[float], later: float = 0.0) -> list[int]:
        return sorted(
            round((hour + later) / _SECOND) % math.ceil(cycle / _SECOND) for hour in hours
        )

    wanted = in_cycle(backs)
    return [back - outs[0] for back in backs if in_cycle(outs, back - outs[0]) == wanted]


def _layovers(scenario: Scenario, up: Train, down: Train, trip: Trip) -> tuple[float, float]:
    """The hours at the far end and at home: at each, until the next departure from there."""
    turn = len(trip.stops) // 2
    if not (cycle := _cycle(scenario, up, down)):
        home = scenario.stations[trip.stops[0].station]
        far_wait = trip.stops[turn].wait_hours
        return far_wait or FIRST_TURNAROUND_HOURS, home.wait_hours or FIRST_TURNAROUND_HOURS

    def least(gaps: Iterator[float]) -> float:
        return round(max(0.0, min((gap + _SECOND) % cycle for gap in gaps) - _SECOND), 7)

    hours = [visit.leg.hours + visit.wait_hours for visit in trip.stops]
    out_hours = sum(hours[:turn]) + trip.stops[turn].leg.hours
    wait = least(shift - out_hours for shift in _shifts(scenario, up, down))
    away, outs = out_hours + wait + sum(hours[turn + 1 :]), _leaving(scenario, up)
    return wait, least(again - first - away for first in outs for again in outs)


def _about_repeating(up: Train, home: str, hours: float, is_timed: bool) -> Iterator[str]:
    turns = f"It turns round at “{home}” in {_hours(hours)}"
    if is_timed:
        yield (
            f"{turns}, which is all the time until its next departure. Delay then calls for "
            "another set; shorten the turnaround to leave slack."
        )
    else:
        yield f"{turns}, by assumption."
    if up.initial_soc == 1:
        yield f"It sets out at {REPEATING_START_SOC:.0%}, since it must charge back to that."


def _about_the_rest(scenario: Scenario, up: Train, down: Train) -> Iterator[str]:
    if up.tonnes != down.tonnes and up.power_kw is None and not up.traction:
        yield "Its power is that of the heavier of the two, both ways."
    if (up.sets, down.sets) != (None, None):
        both = None not in (up.sets, down.sets)
        yield "It has the sets of both." if both else "Its sets are as many as its trips keep busy."
    if up.crew_hours is not None:
        yield "Its crew now changes at the far end only if that station has a crew change."
    if up.max_delay_hours is not None:
        yield "Its most delay is the sum of the two, for the whole round trip."
    if any(leg.train == down.name and leg.max_late_hours is not None for leg in scenario.legs):
        yield "Its limits on lateness on the way back now count the delay of the way out too."


def _hours(hours: float) -> str:
    return f"{round(hours, 2):g} h"


def set_repeating(draft: Draft, trains: Sequence[str], repeats: bool) -> Draft:
    """A train that is to repeat and runs one way is brought back the way that it went."""
    stations = names(draft, "stations")

    def cells(train: Row) -> Row:
        if not repeats:
            return {"turnaround_hours": None}
        origin, end = train.get("origin", stations[0]), train.get("destination", stations[-1])
        route = {} if origin == end else round_trip(origin, train.get("via", ()), end)
        return route | {"turnaround_hours": train.get("turnaround_hours", FIRST_TURNAROUND_HOURS)}

    rows = (row for row in draft["trains"] if row.get("name") in trains)
    return set_cells(draft, "trains", {row["name"]: cells(row) for row in rows})
