"""Benders' master: the discrete variables, and an estimate of each train's delay."""

from mip import xsum

from railcharge.model.battery import NO_SHORTFALL, run_stretch
from railcharge.model.trips import Problem
from railcharge.solvers.options import Clock
from railcharge.solvers.paper.cbc import weighted_sum
from railcharge.solvers.paper.formulation import (
    PaperModel,
    add_battery_drain,
    add_drain_order,
    add_standing_time,
    add_station_hops,
    add_station_limits,
    set_objective,
)
from railcharge.solvers.paper.journey import Journey
from railcharge.solvers.paper.rectangle import CurveGrid
from railcharge.solvers.paper.solution import Goal
from railcharge.solvers.paper.subproblem import BendersCut


class BendersMaster(PaperModel):
    """Of the charge curve it knows only the most that each choice can gain. Cuts teach the rest."""

    def __init__(
        self, problem: Problem, goal: Goal, grid: CurveGrid, clock: Clock, *, extra_cuts: bool
    ) -> None:
        super().__init__(problem, grid, clock)
        self.model.cuts = 0  # CBC's own cuts take longer than they save, on a model solved so often
        self.delays = [self.model.add_var() for _ in self.journeys]  # the paper's w, by train
        for journey, delay in zip(self.journeys, self.delays, strict=True):
            add_station_hops(journey, self.built)
            add_station_limits(journey)
            add_battery_drain(journey)
            add_relaxed_gain(journey)
            self.model.add_constr(delay >= add_standing_time(journey))
            if extra_cuts:
                add_drain_order(journey)
                add_service_cuts(journey)
                add_origin_cuts(journey)
                add_cell_cuts(journey)
        set_objective(self, goal, self.delays)
        self._discrete = [journey.discrete_variables() for journey in self.journeys]

    def proposals(self, *, whole: bool) -> list[list[float]]:
        """Each train's discrete variables, as last solved."""
        return [[round(var.x) if whole else var.x for var in train] for train in self._discrete]

    def add_cut(self, train: int, cut: BendersCut) -> None:
        variables = self._discrete[train]
        level = cut.constant + weighted_sum(
            (slope, variables[n]) for n, slope in cut.slopes.items()
        )
        self.model.add_constr(level <= (self.delays[train] if cut.feasible else 0))


def add_relaxed_gain(journey: Journey) -> None:
    """A pack gains no more than its choice gives the emptiest arrival in the longest time."""
    add = journey.model.add_constr
    for visit in journey:
        for pack in visit.packs:
            most_gain = weighted_sum((choice.most_gain, var) for choice, var in pack.chosen.items())
            add(pack.arriving <= journey.packs.capacity * visit.served)
            add(pack.leaving >= pack.arriving - most_gain)


def add_service_cuts(journey: Journey) -> None:
    """A choice that leaves a train too empty for a hop rules it out, so a nearer stop serves it."""
    for visit in journey:
        for pack in visit.packs:
            least = weighted_sum((choice.least_after, var) for choice, var in pack.chosen.items())
            journey.model.add_constr(pack.leaving >= least)


def add_origin_cuts(journey: Journey) -> None:
    """A train sets out full, so its first hop decides the cells in which it arrives."""
    packs = journey.packs
    for end, hop in journey.hops_out[0].items():
        if end in journey.visits:
            left, _ = run_stretch([packs.capacity] * packs.count, hop.energy, 0.0)
            for pack, charge in zip(journey.visits[end].packs, left, strict=True):
                missing = packs.capacity - charge
                fitting = (
                    var
                    for choice, var in pack.chosen.items()
                    if choice.least - 2 * NO_SHORTFALL
                    <= missing - choice.front_missing
                    <= choice.most + 2 * NO_SHORTFALL
                )
                journey.model.add_constr(xsum(fitting) >= hop.taken)


def add_cell_cuts(journey: Journey) -> None:
    """The cell that a pack chooses agrees with how far it is drained."""
    add = journey.model.add_constr
    for visit in journey:
        for pack in visit.packs:
            chosen = pack.chosen.items()
            add(pack.arriving >= weighted_sum((c.front_missing + c.least, v) for c, v in chosen))
            add(pack.arriving <= weighted_sum((c.front_missing + c.most, v) for c, v in chosen))
            unswapped = ((c.front_missing + c.most, v) for c, v in chosen if c.action != "swap")
            add(pack.leaving <= weighted_sum(unswapped))
