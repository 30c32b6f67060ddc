"""The general pricer: one train under any rule.

The cost to go gives a bound, and a beam search a schedule. Refining brings the two together if it
can, and where it cannot, aggregation raises the bound. A fast path that supports the trip's rules
goes first, and often leaves nothing to do.
"""

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise, product

from railcharge.model.decisions import Schedule, is_timely
from railcharge.model.replay import first_short_stop
from railcharge.model.trips import Trip, Visit
from railcharge.solvers.feasibility import strongest_schedule
from railcharge.solvers.options import Clock
from railcharge.solvers.parameters import Effort, Parameters
from railcharge.solvers.postprocess import shortened
from railcharge.solvers.pricing import aggregation, just_enough, label_setting
from railcharge.solvers.pricing.interface import LabelLimitError, Priced, TripPrices
from railcharge.solvers.pricing.labelling import Labelling
from railcharge.solvers.pricing.steps import Stop, relaxed_services, relaxed_way, steps_of
from railcharge.solvers.pricing.units import costed, stock_at, stocked
from railcharge.solvers.pricing.value_function import CostToGo, cost_to_go

_UNKNOWN = Priced(0.0)


class GeneralPricer:
    def __init__(self, trip: Trip, parameters: Parameters) -> None:
        self._trip, self._parameters = trip.one_cycle(), parameters
        self._label_setting: label_setting.LabelSettingPricer | None = None
        self._just_enough: just_enough.JustEnoughPricer | None = None
        wires: dict[object, list[int]] = {}
        for at in trip.optional_wire:
            wires.setdefault(trip.stops[at].leg.wire, []).append(at)
        self._wires = list(wires.values())  # the stops that each optional wire leads to
        offers = [trip.stops[at].equipment for at in trip.serving]
        odd = sum(offer.serves_only_some(trip.train.batteries) for offer in offers)
        # Fast paths take every station to serve every battery, which is far off if few do.
        if parameters.fast_paths and (
            len(offers) <= parameters.short_trip_stops
            or 2 * odd < len(offers)
            or trip.pays_for_units
        ):
            if trip.rules <= label_setting.BOUNDS:
                self._label_setting = label_setting.LabelSettingPricer(trip, parameters)
            elif trip.rules <= just_enough.BOUNDS:
                self._just_enough = just_enough.JustEnoughPricer(self._trip, parameters)

    def relax(self, prices: TripPrices, clock: Clock) -> Priced:
        clock.check()
        if self._just_enough and (found := self._just_enough.quick(prices)).within(0.0):
            return found
        fast = self._label_setting if self._trip.pays_for_units else None
        if fast and (relaxed := fast.relaxed(prices)):
            return relaxed
        to_go = self._cost_to_go(prices, self._parameters.relaxation_cells)
        trip, used = self._trip, list(to_go.choices()) if to_go.bound < math.inf else []
        services = {s.at: relaxed_services(trip, s)[n - 1] for s, n in used if isinstance(s, Stop)}
        wires = {step.at for step, _ in used if not isinstance(step, Stop)}
        return relaxed_way(trip, to_go.bound, services, wires.intersection(trip.optional_wire))

    def quick(self, prices: TripPrices, clock: Clock) -> Priced:
        return self._over_wires(prices, math.inf, lambda own: self._quick(own, clock))

    def prove(self, prices: TripPrices, tolerance: float, effort: Effort, clock: Clock) -> Priced:
        prove = partial(self._prove, tolerance=tolerance, effort=effort, clock=clock)
        return self._over_wires(prices, tolerance, prove)

    def _over_wires(
        self, prices: TripPrices, tolerance: float, search: Callable[[TripPrices], Priced]
    ) -> Priced:
        """A plan has all of a wire or none, so each choice of a few is tried. Many go by leg."""
        priced = [own for own in self._wires if 0 < prices.paid((), own) < math.inf]
        if not priced or len(self._wires) > self._parameters.whole_wires:
            return search(prices)
        choices = []
        for stands in product((False, True), repeat=len(priced)):
            fixed = {
                at: 0.0 if up else math.inf
                for own, up in zip(priced, stands, strict=True)
                for at in own
            }
            own = prices._replace(wires={**prices.wires, **fixed})
            paid = prices.paid((), (at for at, price in fixed.items() if not price))
            quick = self._just_enough.quick(own) if self._just_enough else _UNKNOWN
            choices.append((paid, own, self._if_timely(quick)))
        best, bound = _UNKNOWN, math.inf
        least = min(paid + found.cost for paid, _, found in choices)
        for paid, own, found in sorted(choices, key=lambda each: each[0] + each[2].bound):
            if least == math.inf or paid + found.bound < least - tolerance:  # it may still win
                found = search(own)
            bound, least = min(bound, paid + found.bound), min(least, paid + found.cost)
            best = best.best_with(found._replace(cost=paid + found.cost))
        return best._replace(bound=bound)

    def _quick(self, prices: TripPrices, clock: Clock) -> Priced:
        known = _UNKNOWN
        if self._label_setting:
            known = self._mended(self._label_setting.quick(prices, clock), prices, clock)
        elif self._just_enough:
            known = self._if_timely(self._just_enough.quick(prices))
        if known.schedules or known.bound == math.inf:
            return known
        return self._searched(prices, known, math.inf, self._parameters.efforts[0], clock)

    def _prove(self, prices: TripPrices, tolerance: float, effort: Effort, clock: Clock) -> Priced:
        known = _UNKNOWN
        if self._label_setting:
            relaxed = self._label_setting.prove(prices, tolerance, effort, clock)
            known = self._mended(relaxed, prices, clock)
        elif self._just_enough:
            known = self._if_timely(self._just_enough.quick(prices))
        if known.within(tolerance) and (known.schedules or known.bound == math.inf):
            return known
        if (
            self._label_setting
            and known.schedules
            and not self._trip.pays_for_units
            and (cut := self._sure_swap(prices, known, clock))
        ):
            return self._in_halves(cut, prices, known, tolerance, effort, clock)
        return self._searched(prices, known, tolerance, effort, clock)

    def _cost_to_go(self, prices: TripPrices, cells: int) -> CostToGo:
        steps = steps_of(self._trip, prices)
        return cost_to_go(
            self._trip, steps, prices.hour, self._parameters.cells_for(cells, len(steps))
        )

    def _searched(
        self, prices: TripPrices, known: Priced, tolerance: float, effort: Effort, clock: Clock
    ) -> Priced:
        trip, parameters = self._trip, self._parameters
        finer = (
            parameters.exact_cells_factor if not trip.spread_matters and tolerance < math.inf else 1
        )
        to_go = self._cost_to_go(prices, effort.cells * finer)
        known = known._replace(bound=max(known.bound, to_go.bound))
        good = known.schedules and tolerance < math.inf and known.within(tolerance)
        if known.bound == math.inf or good:
            return known
        labelling = Labelling(trip, to_go, prices.hour, parameters)
        is_least = effort.beam_width <= parameters.efforts[0].beam_width  # and so always finishes
        with contextlib.suppress(TimeoutError):
            found = labelling.beam(known.cost, effort.beam_width, Clock() if is_least else clock)
            known = self._with(known, found, prices)
        if not known.schedules:
            known = self._with(known, self._at_any_delay(prices, clock), prices)
        tolerance = max(tolerance, parameters.refinement_finest_share * prices.paid(known.stops))
        resolution = parameters.refinement_first_box
        with contextlib.suppress(TimeoutError, LabelLimitError):
            for _ in range(
                parameters.refinement_rounds
                if effort.refinement_labels and labelling.can_refine
                else 0
            ):
                if known.within(tolerance):
                    break
                bound = labelling.refine(known.cost, resolution, effort.refinement_labels, clock)
                known = known._replace(bound=max(known.bound, bound))
                resolution /= parameters.refinement_split
                if not known.within(tolerance):
                    found = labelling.beam(known.cost, effort.beam_width, clock, resolution)
                    known = self._with(known, found, prices)
        # A gap as small as its own rounding, aggregation cannot narrow.
        cells = effort.aggregation_cells * trip.train.batteries
        if not cells or not trip.spread_matters or not trip.rules <= aggregation.BOUNDS:
            return known
        if known.schedules and not known.within(max(tolerance, 0.5 * known.cost / cells)):
            aggregated = aggregation.Aggregation(trip, to_go, prices.hour, effort, parameters)
            aim = to_go.bound + effort.aggregation_aim * (known.cost - to_go.bound)
            with contextlib.suppress(TimeoutError):
                return known._replace(bound=max(known.bound, aggregated.bound(aim, clock)))
        return known

    def _at_any_delay(self, prices: TripPrices, clock: Clock) -> Priced:
        """Where the beam finds no way, every choice of batteries is tried for a moment."""
        trip = self._trip.wired_at(wires := prices.usable_wires)
        trip = stocked(trip, stock_at(trip, prices)) if trip.pays_for_units else trip
        stops = [at for at in trip.serving if prices.stops[at] < math.inf]
        try:
            patience = clock.part(self._parameters.undecided_time_share)
            schedule, impasses = strongest_schedule(trip, stops, patience)
        except TimeoutError:
            return _UNKNOWN
        return Priced(math.inf) if impasses else Priced(0.0, wires=wires, schedules=(schedule,))

    def _with(self, known: Priced, found: Priced, prices: TripPrices) -> Priced:
        """The better of the two, once each charge that was found is cut to just enough."""
        for schedule in found.schedules:
            trip = self._trip.wired_at(found.wires)
            # A shorter charge leaves a later swap more to refill.
            tried = [shortened(trip, schedule), *[schedule] * any(prices.tolls.values())]
            found = min((costed(trip, own, found, prices) for own in tried), key=lambda f: f.cost)
        return known.best_with(self._if_timely(found))

    def _if_timely(self, found: Priced) -> Priced:
        limited = "max_late_hours" in self._trip.rules
        late = limited and not all(is_timely(self._trip, each) for each in found.schedules)
        return Priced(found.bound) if late else found

    def _mended(self, relaxed: Priced, prices: TripPrices, clock: Clock) -> Priced:
        """The relaxation's schedule, made anew between the whole swaps where it runs short.

        That way one odd station does not cost a long line its speed.
        """
        trip, unknown = self._trip, Priced(relaxed.bound)
        if not relaxed.schedules:
            return relaxed
        is_valid = first_short_stop(trip, schedule := relaxed.schedules[0]) is None
        if trip.pays_for_units:
            found = costed(trip, schedule, relaxed, prices)
            return found if is_valid and found.cost < math.inf else unknown
        if is_valid:
            return relaxed
        if not (mended := {at: schedule[at] for at in self._whole_swaps(schedule)}):
            return unknown
        for start, end in pairwise([0, *mended, len(trip.stops) - 1]):
            part = _part(trip, start, end)
            services = {at - start: schedule[at] for at in range(start + 1, end) if at in schedule}
            if first_short_stop(part, services) is not None:
                own, effort = _between(prices, start, end), self._parameters.efforts[0]
                found = self._for(part)._searched(own, _UNKNOWN, math.inf, effort, clock)
                if not found.schedules:
                    return unknown
                services = found.schedules[0]
            mended |= {at + start: service for at, service in services.items()}
        return costed(trip, mended, unknown, prices)

    def _sure_swap(self, prices: TripPrices, known: Priced, clock: Clock) -> int | None:
        """A whole swap, near the middle, that no cheaper schedule can do without."""
        trip, last = self._trip, len(self._trip.stops) - 1
        swaps = sorted(self._whole_swaps(known.schedules[0]), key=lambda at: abs(2 * at - last))
        for cut in swaps[: self._parameters.cuts_to_try]:
            visits = list(trip.stops)
            visits[cut] = visits[cut].with_equipment(spares=0)
            without = replace(trip, stops=tuple(visits))
            relaxation = label_setting.LabelSettingPricer(without, self._parameters)
            if relaxation.least_cost(prices) >= known.cost:
                return cut
        return None

    def _in_halves(
        self,
        cut: int,
        prices: TripPrices,
        known: Priced,
        tolerance: float,
        effort: Effort,
        clock: Clock,
    ) -> Priced:
        trip, last = self._trip, len(self._trip.stops) - 1
        first, second = _part(trip, 0, cut), _part(trip, cut, last)
        tolerance /= max(1, first.served_in_part + second.served_in_part)
        before = self._for(first).prove(_between(prices, 0, cut), tolerance, effort, clock)
        after = self._for(second).prove(_between(prices, cut, last), tolerance, effort, clock)
        swap_cost = prices.paid([cut]) + prices.hour * trip.stops[cut].swap_delay_hours
        # A schedule without that swap costs no less than the known one.
        found = Priced(min(known.cost, before.bound + swap_cost + after.bound))
        if before.schedules and after.schedules:
            schedule = {**before.schedules[0], cut: known.schedules[0][cut]}
            schedule |= {cut + at: service for at, service in after.schedules[0].items()}
            found = costed(trip, schedule, found, prices)
        return known.best_with(found)

    def _for(self, trip: Trip) -> "GeneralPricer":
        return GeneralPricer(trip, self._parameters)

    def _whole_swaps(self, schedule: Schedule) -> list[int]:
        batteries = self._trip.train.batteries
        return [at for at in sorted(schedule) if len(schedule[at].swapped) == batteries]


def _part(trip: Trip, start: int, end: int) -> Trip:
    """From the origin, or from a whole swap."""
    first, last = trip.stops[start], trip.stops[end]
    stops = Visit(first.station), *trip.stops[start + 1 : end], Visit(last.station, last.leg)
    refilled = start and trip.start_missing
    train = trip.train.model_copy(update={"start_soc": 1.0}) if refilled else trip.train
    return replace(trip, train=train, stops=stops)


def _between(prices: TripPrices, start: int, end: int) -> TripPrices:
    return prices._replace(stops=prices.stops[start : end + 1])
