"""What an edit did that no cell shows: a doubt, a new route, or no effect at all."""

import math
from collections.abc import Iterator

from railcharge.editing.changes import Difference, new_names
from railcharge.editing.draft import Draft, describe, draft_of, rows_of
from railcharge.model.names import listed
from railcharge.model.scenario import Scenario
from railcharge.model.tables import TABLES
from railcharge.model.timetable import buys_equipment, departures
from railcharge.model.track_warnings import RUN_FIELDS
from railcharge.model.trips import Equipment, Problem, build_problem
from railcharge.model.validate import doubts

_NOT_SERVED = "no train can be served there"
_OVERRULED = "every site that serves a train has a figure of its own"
# The fields that reach a plan only through the trains' stops, and why a stop may not feel them.
_WHY_NO_EFFECT = {
    "stations": {
        "km": "distances are the lengths under Links",
        "elevation_m": "no train with a mass runs there, or the profile has a height there too",
        "chargers": f"{_NOT_SERVED}, or none has more batteries than that",
        "spares": f"{_NOT_SERVED}, or none has more batteries than that",
        "charge_rate": _NOT_SERVED,
        "charger_kw": _NOT_SERVED,
        "swap_hours": _NOT_SERVED,
        "connect_hours": _NOT_SERVED,
        "wait_hours": "each train that calls there midway has its own, under Waiting times",
    },
    "links": {"km": "no train runs on that link"},
    "trains": {
        "battery_kwh": "the train's energy is given in batteries under Legs, whatever their size",
        "kwh_per_km": "the train has a mass, or every leg's energy is given under Legs",
        "speed_kmh": "the running time of every leg of the train is given under Legs",
        **dict.fromkeys(RUN_FIELDS, "the train has no mass, or never feels that figure"),
    },
    "settings": dict.fromkeys(("charge_rate", "swap_hours", "connect_hours"), _OVERRULED),
}
# Where equipment is bought these also bound it, which no one stop shows.
_SHARED_OUT = ("chargers", "spares", "battery_kwh")
# Under money these also rate an origin's chargers.
_AT_ORIGINS = ("charge_rate", "charger_kw")


def effects(before: Scenario, after: Scenario, drafts: tuple[Draft, Draft]) -> list[str]:
    """``drafts`` are those of the two scenarios."""
    return [
        *_new_doubts(before, after, drafts),
        *_new_frequencies(before, after),
        *_overruled_departures(before, after),
        *_on_the_trips(before, after, drafts),
    ]


def doubts_of(scenario: Scenario) -> list[str]:
    """Those that its file would draw, placed by the words that the editors show."""
    found = list(doubts(scenario))
    draft = draft_of(scenario) if found else {}
    return [describe(doubt, draft) for doubt in found]


def _new_doubts(before: Scenario, after: Scenario, drafts: tuple[Draft, Draft]) -> Iterator[str]:
    if found := list(doubts(after)):
        known = {(doubt.table, doubt.field, doubt.message) for doubt in doubts(before)}
        for doubt in found:
            if (doubt.table, doubt.field, doubt.message) not in known:
                yield f"⚠ {describe(doubt, drafts[1])}."


def _new_frequencies(before: Scenario, after: Scenario) -> Iterator[str]:
    """Of trains whose departures could not be kept in a new period."""
    old, new = before.settings.period_hours, after.settings.period_hours
    if not (old and new) or old == new:
        return
    runs = {train.name: len(departures(train, old)) for train in before.trains}
    changed = [
        f"{train.name} has {now:,} run{'s' * (now > 1)} in {new:g} h, "
        f"where it had {was:,} in {old:g} h"
        for train in after.trains
        if (was := runs.get(train.name))
        and not math.isclose(was / old, (now := len(departures(train, new))) / new)
    ]
    if changed:
        yield f"⚠ The traffic has changed: {listed(changed)}."


def _overruled_departures(before: Scenario, after: Scenario) -> Iterator[str]:
    was = {train.name: train for train in before.trains}
    for train in after.trains if after.settings.period_hours else ():
        old = was.get(train.name, train)
        if train.timetable == old.timetable != () and train.depart_hour != old.depart_hour:
            yield f"The new departure has no effect on the plan: {train.name} has a timetable."


def _on_the_trips(before: Scenario, after: Scenario, drafts: tuple[Draft, Draft]) -> list[str]:
    differences = {
        name: Difference(TABLES[name], *(rows_of(draft, name) for draft in drafts))
        for name in _WHY_NO_EFFECT
    }
    unfelt = [
        (TABLES[name].columns[field], reason)
        for name, reasons in _WHY_NO_EFFECT.items()
        for field, reason in reasons.items()
        if field in differences[name].fields
        and not (buys_equipment(after) and field in _SHARED_OUT)
        and not (after.in_money and field in _AT_ORIGINS)
        # A trip is that of one choice of traction, and another might feel it.
        and not any(len(train.traction) > 1 for train in after.trains)
    ]
    may_reroute = any(
        each.added or each.gone or each.reordered or each.fields & {"km", *TABLES[name].references}
        for name, each in differences.items()
    )
    if not (unfelt or may_reroute):
        return []
    old, new = build_problem(before), build_problem(after)
    return [
        *new_routes(before, after, drafts),
        *(
            f"The new {column.label.lower()} has no effect on the plan: {reason}."
            for column, reason in (unfelt if _as_felt(old) == _as_felt(new) else ())
        ),
    ]


def new_routes(before: Scenario, after: Scenario, drafts: tuple[Draft, Draft]) -> Iterator[str]:
    """A station that comes or goes along the way is no new route."""
    old, new = build_problem(before), build_problem(after)
    stations, trains = (new_names(*drafts, table) for table in ("stations", "trains"))
    was = {
        trains.get(train, train): [stations.get(place, place) for place in route]
        for train, route in _routes(old).items()
    }
    common = {stations.get(row.name, row.name) for row in old.scenario.stations}
    common &= {row.name for row in new.scenario.stations}

    def outline(route: list[str]) -> list[str]:
        return [route[0], *(place for place in route[1:-1] if place in common), route[-1]]

    moved = [
        f"{train} from {route[0]} to {route[-1]}"
        for train, route in _routes(new).items()
        if outline(was.get(train, route)) != outline(route)
    ]
    if moved:
        yield f"{'A new route' if len(moved) == 1 else 'New routes'}: {listed(moved)}."


def _routes(problem: Problem) -> dict[str, list[str]]:
    return {
        trip.train.name: [problem.name(stop.station) for stop in trip.stops]
        for trip in problem.trips
    }


def _as_felt(problem: Problem) -> list[object]:
    """Each visit's figures, less those of equipment that cannot serve the train."""
    visits = (visit for trip in problem.trips for visit in trip.stops)
    return [each if each.serves else each._replace(equipment=Equipment()) for each in visits]
