"""Finishing a small timetable: solve its formulation, book that, and mend what it missed."""

import contextlib
import logging
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Set
from functools import cached_property

from railcharge.model.battery import RESIDUE, hours_to_charge
from railcharge.model.decisions import Schedule, Service
from railcharge.model.replay import replay
from railcharge.model.sharing import spare_held_hours
from railcharge.solvers.options import Clock
from railcharge.solvers.scheduling import least_delay_hours
from railcharge.solvers.sums import Values
from railcharge.solvers.timetable.dispatch import Dispatch, as_scheduled
from railcharge.solvers.timetable.formulation import Refinements, TimetableModel, meetings
from railcharge.solvers.timetable.instance import Design, Instance, RunGroup
from railcharge.solvers.timetable.routing import Router

_log = logging.getLogger(__name__)

_MOST_RUNS, _MOST_PAIRS = 12, 400
# Uses that could be made: in all, on one set of sites, and there by one run of each group.
_MOST_USES, _MOST_USES_ON_SITES, _MOST_USES_ALONE = 150, 60, 30
_TRIES = 12
_MOST_PERIODS = 3  # that a run may be late
_MARGIN = 3e-7  # of a battery, for the solver's tolerances
_TOLERANCE_HOURS = 1e-5
_SETTLING_PASSES = 60


# A solution's design, and its own bookings if they are valid.
Offer = Callable[[Design, Dispatch | None], None]


def is_small(instance: Instance, stations: Set[int] | None = None, *, alone: bool = False) -> bool:
    """Enough for its ``TimetableModel``."""
    trips = [group.trip for group in (instance.groups if alone else instance.group_of)]
    usable = instance.pools_at.keys() if stations is None else stations
    offers = ((t, t.stops[at].equipment) for t in trips for at in t.serving_at(usable))
    size = sum(t.train.batteries * (bool(has.chargers) + bool(has.spares)) for t, has in offers)
    wires = (visit.leg.wire for trip in trips for visit in trip.stops if visit.leg.wire)
    most = _MOST_USES_ALONE if alone else _MOST_USES if stations is None else _MOST_USES_ON_SITES
    plain = not any(wire.optional or wire.decay for wire in wires)
    return plain and size <= most and len(trips) <= _MOST_RUNS


class Finisher:
    """For the plans that use just these ``stations``, or else for all."""

    def __init__(self, router: Router, stations: Set[int] | None, *, alone: bool) -> None:
        self._router, self._instance, self._stations = router, router.instance, stations
        self._refinements, self._alone, self.cut_short = Refinements(), alone, False

    def bound(self, cutoff: Callable[[], float], offer: Offer, nodes: int, clock: Clock) -> float:
        """Each try proves the cutoff, offers a plan, or learns what the formulation lacks.

        Raises ``SolverError``.
        """
        bound = 0.0
        with contextlib.suppress(TimeoutError):
            for _ in range(_TRIES):
                if bound >= cutoff() or not (model := self._formulation(cutoff())):
                    break
                found = model.programme.solve_whole(model.whole, cutoff(), nodes, clock)
                _log.info("%d pairs on the sites %s: %s", len(model.before), self._stations, found)
                bound, known = max(bound, found.bound), len(self._refinements)
                if found.solved:
                    values = model.programme.values.tolist()
                    self._learn(model, values, self._services(model, values, 0.0)[1])
                    tries = (self._booked(model, values, margin) for margin in (0.0, _MARGIN))
                    counts = tuple(round(units.at(values)) for units in model.units)
                    design = Design(counts, self._instance.problem.certain_wires)
                    offer(design, next(filter(None, tries), None))
                self.cut_short = not found.finished
                if self.cut_short or len(self._refinements) == known:
                    break
        return bound

    def _formulation(self, cutoff: float) -> TimetableModel | None:
        """For the plans that cost less, unless it would be too large."""
        instance, problem = self._instance, self._instance.problem
        times = dict.fromkeys(range(len(instance.group_of)), 1)
        if self._alone:
            times = {group.runs[0]: len(group.runs) for group in instance.groups}
        hour = {r: n * problem.delay_weight * problem.runs[r].train.runs for r, n in times.items()}
        least = {run: self._least_delay[instance.group_of[run]] for run in times}
        spare = max(0.0, cutoff - self._least_setup - sum(hour[run] * least[run] for run in times))
        most_delay = {
            run: min(
                least[run] + spare / cost if cost else math.inf, problem.runs[run].most_delay[-1]
            )
            for run, cost in hour.items()
        }
        if max(most_delay.values()) > _MOST_PERIODS * instance.period:
            return None
        model = TimetableModel(
            instance, most_delay, self._refinements, self._stations, alone=self._alone
        )
        return model if len(model.before) <= _MOST_PAIRS else None

    @cached_property
    def _least_delay(self) -> dict[RunGroup, float]:
        usable = self._instance.pools_at.keys() if self._stations is None else self._stations
        return {k: least_delay_hours(k.trip, Clock(), usable) for k in self._instance.groups}

    @cached_property
    def _least_setup(self) -> float:
        instance, problem = self._instance, self._instance.problem
        used = frozenset(self._stations or ()) - problem.required
        units = (
            min(instance.true_price(instance.pools[n]) for n in pools if instance.room(n))
            for row, pools in instance.pools_at.items()
            if row in used and any(map(instance.room, pools))
        )
        sites = sum(problem.costs[row] for row in sorted(used | problem.required))
        return problem.cost_weight * sites + sum(units)

    def _services(
        self, model: TimetableModel, values: Values, margin: float
    ) -> tuple[dict[int, Schedule], dict[int, float]]:
        """The solution's services on the true curve, and how long each use then holds its unit."""
        taken: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        for number, use in enumerate(model.uses):
            if use.taken.at(values) > 0.5 and use.gain.at(values) > _MARGIN / 10:
                taken[use.run, use.at].append(number)
        schedules, held = {}, {}
        for run in model.most_delay:
            trip, schedule = model.trip(run), Schedule()
            socs = trip.start_socs
            for at, visit in enumerate(trip.stops):
                socs, _ = visit.leg.run(socs, trip.train)
                offered, hours, swapped = visit.equipment, {}, []
                for number in taken.get((run, at), ()):
                    use = model.uses[number]
                    if self._instance.pools[use.pool].battery_kwh:
                        swapped.append(use.battery)
                        held[number] = spare_held_hours(socs[use.battery], offered)
                        continue
                    left = max(RESIDUE, use.arriving.at(values) - use.gain.at(values) - margin)
                    curve = offered.decay, offered.taper_soc
                    if own := hours_to_charge(1 - socs[use.battery], left, *curve):
                        hours[use.battery], held[number] = own, own + offered.connect_hours
                if hours or swapped:
                    schedule[at] = Service(hours, tuple(swapped))
                    socs = schedule[at].apply(socs, visit)
            schedules[run] = schedule
        return schedules, held

    def _learn(self, model: TimetableModel, values: Values, held: Mapping[int, float]) -> None:
        """Of each rule that the solution broke."""
        spans = {}
        for number, hours in held.items():
            use = model.uses[number]
            start = use.earliest + use.start.at(values)
            spans[number] = start, start + use.held.at(values) - _TOLERANCE_HOURS
            if hours > use.held.at(values) + _TOLERANCE_HOURS:
                curve, missing = model.curve(use), use.arriving.at(values)
                curve.leaving.add(round(missing - use.gain.at(values), 7))
                if missing < use.most_missing - 1e-6:
                    curve.arriving.add(round(missing, 7))
        for crowd in meetings(model, spans):
            if len(crowd) > model.units[model.uses[min(crowd)[0]].pool].at(values) + 0.5:
                self._refinements.crowds.add(crowd)

    def _booked(self, model: TimetableModel, values: Values, margin: float) -> Dispatch | None:
        """Each use as early as the solution's order allows, if that passes the replay."""
        schedules, held = self._services(model, values, margin)
        instance, starts = self._instance, {n: model.uses[n].earliest for n in held}
        follows = defaultdict(list)
        for (first, second, laps), before in model.before.items():
            if before.at(values) > 0.5 and first in held:
                follows[second].append((first, held[first] - laps * instance.period))
        for _ in range(_SETTLING_PASSES):
            earlier = dict(starts)
            timed = dict(_timed(model, schedules, starts, follows))
            if starts == earlier:
                each = (timed.get(r, timed[k.runs[0]]) for r, k in enumerate(instance.group_of))
                dispatch = as_scheduled(self._router, instance.problem.certain_wires, each)
                is_valid = dispatch and not replay(instance.problem, dispatch.decisions())[1]
                return dispatch if is_valid else None
        return None


def _timed(
    model: TimetableModel,
    schedules: Mapping[int, Schedule],
    starts: dict[int, float],
    follows: Mapping[int, list[tuple[int, float]]],
) -> Iterator[tuple[int, Schedule]]:
    """One pass over the runs, which moves ``starts`` on to when each use can begin."""
    for run, schedule in schedules.items():
        timed, late = Schedule(), 0.0
        for at, service in schedule.items():
            own = {}
            for number in (n for n in starts if model.uses[n][:2] == (run, at)):
                arrive = model.uses[number].earliest + late
                starts[number] = max([arrive, *(starts[n] + gap for n, gap in follows[number])])
                own[model.uses[number].battery] = starts[number] - arrive
            timed[at] = Service(service.charge_hours, service.swapped, starts=own)
            late += timed[at].delay_hours(model.trip(run).stops[at])
        yield run, timed
