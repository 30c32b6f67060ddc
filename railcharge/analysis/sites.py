"""Why here, and why not there: what it costs to force a site or a wire in, or to do without it."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from railcharge.analysis.cases import Case, PackedPlan, in_brief
from railcharge.analysis.pace import TimeShare, clock_for, session_for, team_for, time_limit_after
from railcharge.analysis.trials import with_rows
from railcharge.model.facilities import Facility, choices, facilities, gained_and_lost, standing
from railcharge.model.money.cash_flow import Operation, Site, present_cost, prices_of
from railcharge.model.origins import filled_at
from railcharge.model.plan import Plan
from railcharge.model.progress import Progress, Report, report_nothing
from railcharge.model.restarts import stalled_starts
from railcharge.model.routes import short_loops
from railcharge.model.scenario import Scenario
from railcharge.model.traction import as_planned
from railcharge.model.wires import with_wire_statuses
from railcharge.solvers.auto.context import WarmStart
from railcharge.solvers.options import Clock
from railcharge.solvers.session import Session

_NO_SAVING = 1e-6
_SCOUTS = 8


class _Facts(NamedTuple):
    """The first two have trains by station. A million of setup adds ``worth`` to the objective."""

    stalling: Mapping[str, Sequence[str]]
    too_long: Mapping[str, Sequence[str]]
    origins: Collection[str]
    worth: float

    @staticmethod
    def of(scenario: Scenario, plan: Plan) -> "_Facts":
        stalling = _by_place(stalled_starts(as_planned(scenario, plan)))
        too_long = _by_place({t.name: short_loops(scenario, t) for t in scenario.trains})
        if not plan.in_money:
            return _Facts(stalling, too_long, (), plan.cost_weight)
        worth = present_cost(prices_of(scenario), Operation(sites=(Site(cost=1.0),)))
        return _Facts(stalling, too_long, filled_at(scenario).keys() & plan.stations, worth)


@dataclass(frozen=True)
class SiteValue:
    """The best plan with this site's fate reversed, against the plan that is examined.

    ``station`` is the label of a site or a wire, as are ``gained`` and ``lost``.
    ``extra`` is the rise in the objective: infinite if no plan is left, ``None`` if none was
    found. The site is chosen at any cost below ``break_even_cost``, which is ``None`` against a
    plan that makes no claim to be the best. ``stalling`` has the trains that the site cannot
    serve, since they would stall starting from it, and ``too_long`` those that its loop cannot
    hold. Doing without an ``origin`` leaves its trains to somebody else's depot: no saving.
    """

    station: str
    status: str
    cost: float
    built: bool
    extra: float | None
    break_even_cost: float | None
    gained: list[str]
    lost: list[str]
    proven: bool
    plan: PackedPlan
    stalling: Sequence[str] = ()
    origin: bool = False
    too_long: Sequence[str] = ()

    @property
    def is_free(self) -> bool:
        """Whether the plan could have chosen otherwise."""
        return self.status == "candidate" and not self.origin

    def case(self, scenario: Scenario) -> Case:
        status = "excluded" if self.built else "required"
        return Case(with_status(scenario, {self.station: status}), self.plan.unpack())


def with_status(scenario: Scenario, statuses: Mapping[str, str]) -> Scenario:
    """``statuses`` are by the labels of stations and wires."""
    named = [each for each in facilities(scenario) if each.label in statuses]
    if not named:
        return scenario
    wires = {each.name: statuses[each.label] for each in named if each.table == "wires"}
    stations = {f.name: {"status": statuses[f.label]} for f in named if f.table == "stations"}
    return with_rows(with_wire_statuses(scenario, wires), "stations", stations)


def unconstrained(scenario: Scenario) -> Scenario:
    """With no site required or excluded, nor any wire that has a price."""
    labels = [station.name for station in scenario.stations] + [f.label for f in choices(scenario)]
    return with_status(scenario, dict.fromkeys(labels, "candidate"))


def site_values(
    scenario: Scenario,
    plan: Plan | None = None,
    report: Report = report_nothing,
    time_limit: float | None = None,
) -> tuple[Plan, list[SiteValue]]:
    """The plan (or else the best) less its timetable, and a value for each choice it made.

    A timetable's plan is seldom proven. If reversing a free choice finds a better one, that one
    is given back, whole, and the values are against it.
    """
    session, clock = session_for(scenario), clock_for(time_limit)
    first = TimeShare(clock, 3)  # every value rests on this plan, so it may take a third
    given = plan or first.solve(session)
    best = in_brief(given)
    sites = choices(scenario) if best.found else []
    if best.period_hours:
        return _timetable_values(session, given, sites, clock, report)
    if plan and sites and plan.proven:
        first.solve(session)  # each reversal starts from what this learns
    facts = _Facts.of(scenario, best)
    values = _values(session, best, sites, clock, report)
    # The plan's bound holds for every reversal of a free choice too.
    rivals = [_objective(value.plan) for value in values if value.is_free]
    if (cheapest := min(rivals, default=math.inf)) < math.inf:
        best = best.tested_by(cheapest)
        values = [
            _value(site, best, own.plan, facts) for site, own in zip(sites, values, strict=True)
        ]
    return best, values


def _values(
    session: Session, best: Plan, sites: list[Facility], clock: Clock, report: Report
) -> list[SiteValue]:
    """A few sites from all over come first, and the rest start from what those learn."""
    found: dict[Facility, SiteValue] = {}
    learnt, scouts = [session.learnt], sites[:: max(1, len(sites) // _SCOUTS)]
    with team_for(partial(_site_value, session, best, _Facts.of(session.scenario, best))) as team:
        for wave in (scouts, [site for site in sites if site not in scouts]):
            seconds = min(map(time_limit_after, [best, *(v.plan.totals for v in found.values())]))
            known = WarmStart.merged(learnt)
            answers = team.answers(
                (site, TimeShare(clock, len(sites) - done, seconds), known, wave is scouts)
                for done, site in enumerate(wave, start=len(found))
            )
            for site in wave:
                so_far = (best, [found[each] for each in sites if each in found]) if found else None
                done = len(found)
                report(Progress(f"Site {done + 1} of {len(sites)}", done / len(sites), so_far))
                found[site], more = next(answers)
                learnt += more
    return [found[site] for site in sites]


def _site_value(
    first: Session,
    best: Plan,
    facts: _Facts,
    task: tuple[Facility, TimeShare, WarmStart, bool],
) -> tuple[SiteValue, list[WarmStart]]:
    site, time, known, is_scout = task
    other = _reversed(session := first.branch(known), site, best, time)
    value = _value(site, best, PackedPlan.of(other), facts)
    return value, [session.learnt] if is_scout else []


def _timetable_values(
    session: Session, given: Plan, sites: list[Facility], clock: Clock, report: Report
) -> tuple[Plan, list[SiteValue]]:
    best = first = PackedPlan.of(given)
    facts = _Facts.of(session.scenario, given)
    # For each site, the best plan known with it (true) and without it.
    known = {site: {site.label in standing(given): first} for site in sites}
    found: tuple[Plan, list[SiteValue]] = first.totals, []
    for done, site in enumerate(sites):
        report(
            Progress(f"Site {done + 1} of {len(sites)}", done / len(sites), found if done else None)
        )
        session.start_from(best.totals)
        fate = site.label not in standing(best.totals)
        time = TimeShare(clock, len(sites) - done, time_limit_after(given))
        other = PackedPlan.of(_reversed(session, site, best.totals, time))
        known[site][fate] = min(known[site].get(fate, other), other, key=_objective)
        is_free = _value(site, best.totals, other, facts).is_free
        if is_free and _objective(other) < _objective(best) - _NO_SAVING:
            best = PackedPlan.of(_among_free_choices(other.unpack(), given))
            for each in sites:
                known[each][each.label in standing(best.totals)] = best
        reversals = ((s, known[s][s.label not in standing(best.totals)]) for s in sites[: done + 1])
        values = [_value(each, best.totals, own, facts) for each, own in reversals]
        found = first.totals if best is first else best.unpack(), values
    return found


def _reversed(session: Session, site: Facility, best: Plan, time: TimeShare) -> Plan:
    reversal = {site.name: site.label not in standing(best)}
    fixed, wires = ({}, reversal) if site.table == "wires" else (reversal, {})
    return time.solve(session, fixed=fixed, fixed_wires=wires)


def _objective(plan: PackedPlan) -> float:
    return math.inf if plan.totals.objective is None else plan.totals.objective


def _among_free_choices(found: Plan, given: Plan) -> Plan:
    """Its own bound holds only with the site forced."""
    note = "This plan was found by forcing a site in or out, and replaced a dearer one."
    return replace(found, stop_reason=given.stop_reason, messages=[note]).judged(given.bound)


def _by_place(places_of: Mapping[str, Iterable[str]]) -> dict[str, list[str]]:
    trains: dict[str, list[str]] = {}
    for train, places in places_of.items():
        for place in places:
            trains.setdefault(place, []).append(train)
    return trains


def _value(site: Facility, best: Plan, packed: PackedPlan, facts: _Facts) -> SiteValue:
    other = packed.totals
    built, cost = site.label in standing(best), site.cost or 0.0
    origin = site.label in facts.origins and other.status != "infeasible"
    extra = math.inf if other.status == "infeasible" else None
    if other.objective is not None and best.objective is not None:
        extra = other.objective - best.objective
        if site.status == "candidate" and not origin and (best.proven or best.period_hours):
            extra = max(0.0, extra)  # anything less lies within the proof's tolerance
    break_even = None
    if extra is not None and facts.worth and best.bound is not None and not origin:
        break_even = max(0.0, round(cost + (extra if built else -extra) / facts.worth, 9))
    gained, lost = gained_and_lost(best, other if other.found else best)
    return SiteValue(
        site.label,
        site.status,
        cost,
        built,
        extra,
        break_even,
        gained=[label for label in gained if label != site.label],
        lost=[label for label in lost if label != site.label],
        proven=best.proven and other.proven,
        plan=packed,
        stalling=facts.stalling.get(site.label, ()),
        origin=origin,
        too_long=facts.too_long.get(site.label, ()),
    )
