"""One train's variables: the hops that it may make, and each pack's choices at each stop."""

from collections.abc import Iterator, Set
from dataclasses import dataclass, field
from itertools import pairwise, takewhile

from mip import BINARY, Constr, LinExpr, Model, Var, xsum

from railcharge.model.plan import Action
from railcharge.model.trips import Trip, Visit
from railcharge.solvers.options import Clock
from railcharge.solvers.paper.rectangle import CurveGrid, Packs, Rectangle
from railcharge.solvers.paper.solution import Calls, ServedStop, waypoints, within_range


@dataclass
class Hop:
    """From one stop where the train is served, or its origin, to the next."""

    energy: float
    taken: Var


@dataclass
class PackVisit:
    """A pack at a stop. Its charges are 0 unless the train is served there."""

    chosen: dict[Rectangle, Var]  # the paper's Z, beta and tau in one
    is_drained: Var  # 1 - B; None for the last pack, which has none behind it
    extra_hours: dict[Rectangle, Var] = field(default_factory=dict)  # eta
    drawn: Var = None  # by the hop that ends here
    arriving: Var = None  # 1 - S on arrival
    leaving: Var = None  # 1 - S on departure

    def does(self, action: Action) -> LinExpr:
        return xsum(var for choice, var in self.chosen.items() if choice.action == action)


@dataclass
class StopVariables:
    stop: Visit
    hops_in: dict[int, Hop]
    hops_out: dict[int, Hop]
    served: Var
    swaps: Var
    packs: list[PackVisit]


class Journey:
    """One train's discrete variables, in ``model``. The constraints' families add the rest."""

    def __init__(
        self, model: Model, trip: Trip, stations: Set[int], grid: CurveGrid, clock: Clock
    ) -> None:
        self.model, self.trip, self.packs, self._clock = model, trip, Packs.of(trip), clock
        used = waypoints(trip, stations)
        places = list(used)
        self.hops_out: dict[int, dict[int, Hop]] = {at: {} for at in places}
        hops_in: dict[int, dict[int, Hop]] = {at: {} for at in places}
        for index, start in enumerate(places):
            self._clock.check()
            for end in places[index + 1 :]:
                if not within_range(trip, energy := used[end] - used[start]):
                    break
                self.hops_out[start][end] = hops_in[end][start] = Hop(energy, model.add_var(ub=1))
        self.visits = {at: self._visit(at, hops_in[at], grid) for at in places[1:-1]}
        # Where Benders' subproblems add slack, to measure how far from feasible they are.
        self.balances: list[Constr] = []

    def __iter__(self) -> Iterator[StopVariables]:
        for visit in self.visits.values():
            self._clock.check()
            yield visit

    def _visit(self, at: int, hops_in: dict[int, Hop], grid: CurveGrid) -> StopVariables:
        self._clock.check()
        model, stop, count = self.model, self.trip.stops[at], self.packs.count
        least_missing = min(hop.energy for hop in hops_in.values()) if count == 1 else 0.0
        choices = grid.choices(stop, self.packs, least_missing)
        packs = [
            PackVisit(
                {choice: model.add_var(var_type=BINARY) for choice in choices},
                model.add_var(var_type=BINARY) if pack < count - 1 else None,
            )
            for pack in range(count)
        ]
        served, swaps = (model.add_var(var_type=BINARY) for _ in range(2))
        return StopVariables(stop, hops_in, self.hops_out[at], served, swaps, packs)

    def discrete_variables(self) -> list[Var]:
        """In the same order for every journey of this trip, whichever model it is in."""
        variables = [hop.taken for hops in self.hops_out.values() for hop in hops.values()]
        for visit in self.visits.values():
            variables += visit.served, visit.swaps
            for pack in visit.packs:
                variables += pack.chosen.values()
                variables += [] if pack.is_drained is None else [pack.is_drained]
        return variables

    def variables_at_one(self, calls: Calls) -> list[Var]:
        path = pairwise((0, *calls, len(self.trip.stops) - 1))
        ones = [self.hops_out[start][end].taken for start, end in path]
        for at, call in calls.items():
            visit = self.visits[at]
            ones.append(visit.served)
            ones += [visit.swaps] if self.packs.swap in call.choices else []
            ones += (pack.chosen[one] for pack, one in zip(visit.packs, call.choices, strict=True))
            ones += (pack.is_drained for pack in visit.packs[: call.drained_packs])
        return ones

    def solved_calls(self) -> Calls:
        calls = {}
        for at, visit in self.visits.items():
            if visit.served.x < 0.5:
                continue
            choices, hours = [], 0.0
            for pack in visit.packs:
                choice = next(choice for choice, var in pack.chosen.items() if var.x > 0.5)
                extra = pack.extra_hours.get(choice)
                hours = max(hours, choice.hours + (0.0 if extra is None else extra.x))
                choices.append(choice)
            flags = takewhile(lambda pack: pack.is_drained.x > 0.5, visit.packs[:-1])
            calls[at] = ServedStop(tuple(choices), len(list(flags)), hours)
        return calls
