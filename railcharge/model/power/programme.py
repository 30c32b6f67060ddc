"""The linear programme of a site's supply: what to buy, and when its storage fills and gives.

Its rows hold at every moment of a slice, and not just on average: see ``Slices.chord_hours``.
"""

from typing import Any, NamedTuple

import numpy as np

from railcharge.model.columns import Floats
from railcharge.model.decisions import Supply
from railcharge.model.power.load import Load, Slices
from railcharge.model.power.prices import Offer
from railcharge.model.timetable import HOURS_A_YEAR

_CONNECTION, _KWH, _KW, _UPGRADE = range(4)
# What is free still costs this much, so that no more of it is taken than is of use.
_LEAST_COST = 1e-3


class SupplySolution(NamedTuple):
    """In each slice, the storage takes ``filled_kwh`` from the grid and gives ``given_kwh``."""

    supply: Supply
    filled_kwh: Floats
    given_kwh: Floats


class _Constraints:
    """Rows of the form ``sum of coefficient × column ≤ limit``, added many at once."""

    def __init__(self) -> None:
        self.entries: list[Any] = []
        self.limits: list[float] = []

    def each(self, limits: Any, *terms: tuple[Any, Any]) -> None:
        """A row for each limit. Each term's column and coefficient are one for all, or one each."""
        rows = len(self.limits) + np.arange(np.size(limits))
        self.entries += (np.broadcast_arrays(rows, *term) for term in terms)
        self.limits += np.ravel(limits).tolist()

    def one(self, limit: float, *terms: tuple[Any, Any]) -> None:
        """One row. A term may have many columns."""
        self.entries += (np.broadcast_arrays([len(self.limits)], *term) for term in terms)
        self.limits.append(limit)


def least_cost(
    load: Load, slices: Slices, offer: Offer, least: Supply, most: Supply
) -> SupplySolution | None:
    """The cheapest supply between those two that can carry the load, if any can."""
    from scipy.optimize import linprog  # both are slow to import
    from scipy.sparse import coo_array

    count, rows = len(slices), _Constraints()
    filled, given, held = (4 + count * n + np.arange(count) for n in range(3))
    rows.one(-slices.first_kw.max(), (_CONNECTION, -1), (_KW, -1))
    if offer.grid_kw < np.inf:
        rows.one(offer.grid_kw - offer.steady_kw, (_CONNECTION, 1), (_UPGRADE, -1))
    fading = np.flatnonzero(slices.chord_hours)
    chord, hours = slices.chord_hours[fading], slices.hours
    peak_kwh = chord * slices.first_kw[fading]
    # The grid gives no more than the connection, and the storage gives all that is above it.
    rows.each(-slices.kwh, (filled, 1), (given, -1), (_CONNECTION, -hours))
    rows.each(-peak_kwh, (given[fading], -1), (_CONNECTION, -chord))
    times, efficiency = load.times_a_year(slices), offer.storage_efficiency
    kwh_cost = times * offer.kwh_cost(offer.prices_at(slices.start + hours / 2))
    if load.repeats:
        # The inverter limits both ways. It fills at the lesser of that and the connection's room.
        rows.each(np.zeros(count), (given, 1), (_KW, -hours))
        rows.each(np.zeros(count), (filled, 1), (_KW, -hours))
        net = (filled[fading], 1), (given[fading], -1)
        rows.each(-peak_kwh, *net, (_KW, chord - hours[fading]), (_CONNECTION, -chord))
        # As the load falls the storage first gives and then fills. ``held`` is its least between.
        rows.each(np.zeros(count), (held, 1), (filled, efficiency), (_KWH, -1))
        before = (np.roll(held, 1), -1), (np.roll(filled, 1), -efficiency)
        rows.each(np.zeros(count), (held, 1), (given, 1), *before)
        costs = [kwh_cost + _LEAST_COST, -kwh_cost]
    else:
        spell = load.spell_of(slices)
        for own in np.split(given, np.flatnonzero(np.diff(spell)) + 1):
            rows.one(0.0, (own, 1), (_KWH, -1))
        lost = 1 / efficiency - 1
        mean_kw = float(times @ slices.kwh) / HOURS_A_YEAR
        rows.one(-mean_kw, (given, times * lost / HOURS_A_YEAR), (_CONNECTION, -1))
        costs = [np.zeros(count), kwh_cost * lost + _LEAST_COST]
    bounds = np.tile([0.0, np.inf], (4 + 3 * count, 1))
    bounds[:3] = np.column_stack([least, most])
    bounds[_CONNECTION] -= offer.steady_kw
    bounds[_CONNECTION, 0] = max(0.0, bounds[_CONNECTION, 0])
    bounds[given, 1] = slices.kwh  # it does not export
    units = offer.connection, offer.storage_kwh or 0.0, offer.storage_kw, offer.upgrade or 0.0
    cost = np.concatenate([np.maximum(units, _LEAST_COST), *costs, np.zeros(count)])
    row, column, coefficient = map(np.concatenate, zip(*rows.entries, strict=True))
    matrix = coo_array((coefficient, (row, column)), (len(rows.limits), len(cost)))
    found = linprog(cost, matrix, rows.limits, bounds=bounds, options={"presolve": False})
    if found.status:
        return None
    kw, *storage = np.maximum(found.x[:3], 0.0).tolist()
    supply = Supply(kw + offer.steady_kw, *storage)
    return SupplySolution(supply, *(np.maximum(found.x[each], 0.0) for each in (filled, given)))
