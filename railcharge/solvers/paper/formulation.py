"""The paper's model, stated tightly: one function for each family of constraints.

A train's journey is a path of hops between the stops where it is served. At each of them every
pack makes one choice, and the continuous variables are split by hop and by choice, so no
constraint needs a big M. Charge is counted as what is missing, in batteries.
"""

import math
from collections import defaultdict
from itertools import pairwise

from mip import BINARY, LinExpr, LP_Method, Model, Var, xsum

from railcharge.model.plan import Action
from railcharge.model.trips import Problem
from railcharge.solvers.options import Clock
from railcharge.solvers.paper.cbc import new_model, weighted_sum
from railcharge.solvers.paper.journey import Journey, PackVisit
from railcharge.solvers.paper.rectangle import CurveGrid, Rectangle
from railcharge.solvers.paper.solution import (
    Goal,
    needs_full_train,
)


class PaperModel:
    """A model with the stations' variables (the paper's X) and a journey for each train."""

    def __init__(self, problem: Problem, grid: CurveGrid, clock: Clock) -> None:
        self.problem, self.model = problem, new_model()
        self.model.lp_method = LP_Method.DUAL  # several times faster here than CBC's own pick
        self.built = {
            row: self.model.add_var(var_type=BINARY, lb=float(row in problem.required))
            for row in problem.costs
        }
        self.journeys = [
            Journey(self.model, trip, problem.costs.keys(), grid, clock) for trip in problem.trips
        ]
        # CBC's tolerances are absolute, so it sees the objective in units that suit them.
        self.objective_unit = 1.0

    def station_shares(self) -> dict[int, float]:
        """How much of each station the last solution builds."""
        return {row: built.x for row, built in self.built.items()}


def building_clock(clock: Clock) -> Clock:
    """A model that takes longer than this to build is beyond CBC in the rest of the time."""
    return clock.part(0.25)


def build_model(problem: Problem, goal: Goal, grid: CurveGrid, clock: Clock) -> PaperModel:
    """The paper's model with the charge curve approximated on ``grid``. Raises ``TimeoutError``."""
    formulation = PaperModel(problem, grid, clock)
    delays = []
    for journey in formulation.journeys:
        add_station_hops(journey, formulation.built)
        add_station_limits(journey)
        add_battery_drain(journey)
        add_drain_order(journey)
        add_charge_curve(journey)
        delays.append(add_standing_time(journey))
    set_objective(formulation, goal, delays)
    return formulation


def add_station_hops(journey: Journey, built: dict[int, Var]) -> None:
    """The hops form one path from the origin, through built stations only."""
    add = journey.model.add_constr
    add(xsum(hop.taken for hop in journey.hops_out[0].values()) == 1)
    for visit in journey:
        add(xsum(hop.taken for hop in visit.hops_in.values()) == visit.served)
        add(xsum(hop.taken for hop in visit.hops_out.values()) == visit.served)
        add(visit.served <= built[visit.stop.station])
        hops = visit.hops_out.values()
        if longest := [hop.taken for hop in hops if needs_full_train(journey.trip, hop.energy)]:
            add(xsum(longest) <= visit.swaps)


def add_station_limits(journey: Journey) -> None:
    """Each pack makes one choice. A train swaps or charges, within the spares or chargers."""
    add = journey.model.add_constr
    for visit in journey:
        for pack in visit.packs:
            add(xsum(pack.chosen.values()) == visit.served)
            add(pack.does("swap") <= visit.swaps)
            add(pack.does("charge") <= visit.served - visit.swaps)
        if journey.packs.count > 1:
            swapped = xsum(pack.does("swap") for pack in visit.packs)
            charged = xsum(pack.does("charge") for pack in visit.packs)
            add(swapped >= visit.swaps)
            add(swapped <= visit.stop.equipment.spares * visit.swaps)
            add(charged <= visit.stop.equipment.chargers * (visit.served - visit.swaps))


def add_battery_drain(journey: Journey) -> None:
    """A hop adds its energy to what is missing, which may not pass what the train can use."""
    model, add = journey.model, journey.model.add_constr
    # What each pack lacks at the start of a hop, by the stop where the hop ends.
    carried_to: dict[int, list[list[Var]]] = defaultdict(list)
    for at, visit in zip(journey.visits, journey, strict=True):
        carried_from = []
        for end, hop in visit.hops_out.items():
            carried = [model.add_var() for _ in visit.packs]
            add(xsum(carried) <= max(0.0, journey.trip.capacity - hop.energy) * hop.taken)
            carried_from.append(carried)
            carried_to[end].append(carried)
        drawn = [model.add_var() for _ in visit.packs]
        add(xsum(drawn) == weighted_sum((hop.energy, hop.taken) for hop in visit.hops_in.values()))
        for n, pack in enumerate(visit.packs):
            pack.drawn, pack.arriving, pack.leaving = drawn[n], model.add_var(), model.add_var()
            journey.balances += (
                add(pack.arriving == xsum(carried[n] for carried in carried_to[at]) + drawn[n]),
                add(pack.leaving == xsum(carried[n] for carried in carried_from)),
            )


def add_drain_order(journey: Journey) -> None:
    """A pack is drawn on only once the pack before it is drained."""
    add, capacity = journey.model.add_constr, journey.packs.capacity
    for visit in journey:
        for ahead, behind in pairwise(visit.packs):
            journey.balances += (
                add(ahead.arriving >= capacity * ahead.is_drained),
                add(behind.drawn <= capacity * ahead.is_drained),
            )
            if behind.is_drained is not None:
                journey.balances.append(add(behind.is_drained <= ahead.is_drained))


def add_charge_curve(journey: Journey) -> None:
    """A pack arrives within its choice's cell, and leaves no fuller than that piece allows."""
    for visit in journey:
        for pack in visit.packs:
            _add_pieces(journey.model, pack)


def _add_pieces(model: Model, pack: PackVisit) -> None:
    add = model.add_constr
    # Choices that keep the same share of the missing charge can share one variable for it.
    alike: dict[tuple[Action, float], list[tuple[Rectangle, Var]]] = defaultdict(list)
    front_after, in_use_after = [], []
    for choice, chosen in pack.chosen.items():
        alike[choice.action, choice.in_use.kept].append((choice, chosen))
        front_after.append((choice.front_missing_after(0.0), chosen))
        in_use_after.append((-choice.in_use.gained, chosen))
        if choice.spare_hours:
            extra = pack.extra_hours[choice] = model.add_var()
            add(weighted_sum([(1.0, extra), (-choice.spare_hours, chosen)]) <= 0)
            front_after.append((-choice.drained * choice.front.gain_per_hour, extra))
            in_use_after.append((-choice.in_use.gain_per_hour, extra))
    arriving = [(choice.front_missing, chosen) for choice, chosen in pack.chosen.items()]
    swapped_out = []
    for (action, kept), members in alike.items():
        missing = model.add_var()
        add(missing >= weighted_sum((choice.least, chosen) for choice, chosen in members))
        add(missing <= weighted_sum((choice.most, chosen) for choice, chosen in members))
        arriving.append((1.0, missing))
        in_use_after.append((kept, missing))
        swapped_out += [missing] if action == "swap" else []
    # Variables are never negative, so neither part is charged beyond full.
    front, in_use = model.add_var(), model.add_var()
    add(front >= weighted_sum(front_after))
    add(in_use >= weighted_sum(in_use_after))
    add(pack.arriving == weighted_sum(arriving))
    add(pack.leaving == front + in_use)
    add(pack.leaving <= pack.arriving - xsum(swapped_out))


def add_standing_time(journey: Journey) -> LinExpr:
    """A train stands until its slowest pack is done. Returns its delay (the paper's D - w)."""
    delays = []
    for visit in journey:
        delay = journey.model.add_var()
        for pack in visit.packs:
            charging = weighted_sum(
                (choice.delay_hours(visit.stop), chosen)
                for choice, chosen in pack.chosen.items()
                if choice.action == "charge"
            )
            swapping = visit.stop.swap_delay_hours * visit.swaps
            journey.model.add_constr(delay >= swapping + charging + xsum(pack.extra_hours.values()))
        delays.append(delay)
    return xsum(delays)


def set_objective(formulation: PaperModel, goal: Goal, delays: list[LinExpr]) -> None:
    """Weighted setup cost and delay, within the goal's limits."""
    problem, model = formulation.problem, formulation.model
    runs = [trip.train.runs for trip in problem.trips]
    setup_cost = weighted_sum((problem.costs[row], var) for row, var in formulation.built.items())
    delay_hours = xsum(count * delay for count, delay in zip(runs, delays, strict=True))
    for amount, limit in (setup_cost, goal.max_setup_cost), (delay_hours, goal.max_delay_hours):
        if limit < math.inf and amount.expr:
            model.add_constr(amount <= limit)
    dearest = max(problem.costs.values(), default=0.0)
    unit = max(goal.cost_weight * dearest, goal.delay_weight * max(runs)) / 100 or 1.0
    formulation.objective_unit = unit
    model.objective = goal.cost_weight / unit * setup_cost + goal.delay_weight / unit * delay_hours
