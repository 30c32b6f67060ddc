"""What a way forward is worth against diesel: its NPV, what would break even, and what moves it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from railcharge.economics.risk import RISK_FIGURES, Risk
from railcharge.model.columns import Floats
from railcharge.model.money.cash_flow import MILLION, CashFlow, Operation, prices_of
from railcharge.model.records.money import PRICE_NAMES, Range
from railcharge.model.scenario import MAX_YEARS, Economics, Scenario

SWING = 0.25
_JSON_FIGURES = (
    "capital",
    "npv",
    "payback_year",
    "break_even_diesel_per_litre",
    "diesel_litres_per_year",
    "electricity_kwh_per_year",
    "co2_tonnes_saved_per_year",
    "cash_flows",
    "irr",
    "co2_tonnes_saved",
    "diesel_litres_burnt_per_year",
)
_GRANT_FIGURES = ("grant", "npv_without_grant")
# Where an internal rate is looked for, as 1 + the rate: from -99% to ten thousand times a year.
_GROWTHS = 10 ** (np.arange(-800, 1601) / 400)


class Swing(NamedTuple):
    """The NPV with one price lower and higher, and the plan as it is."""

    price: str
    low: float
    high: float
    npv_at_low: float
    npv_at_high: float


@dataclass(frozen=True)
class BusinessCase(CashFlow):
    """The worth of any way forward: a plan, an option, a choice of batteries or a roll-out.

    Money is in millions, but for prices. A figure that has no meaning here is ``None``. Capital is
    after any grant, and a figure for a year is that of all that is built, at the prices of year 1.
    """

    ranges: tuple[Range, ...] = ()

    @classmethod
    def of(cls, scenario: Scenario, operation: Operation) -> "BusinessCase":
        return cls(prices_of(scenario), [(0, operation)], scenario.ranges)

    @property
    def operation(self) -> Operation:
        """Once every phase is built."""
        return self.phases[-1][1] if self.phases else Operation()

    @property
    def capital(self) -> float:
        return sum(self.spent)

    @property
    def cash_flows(self) -> list[float]:
        return list(map(float, self.net))

    @property
    def diesel_litres_per_year(self) -> float:
        return self.operation.diesel_litres(self.prices)

    @property
    def diesel_litres_burnt_per_year(self) -> float:
        return self.operation.litres_burnt(self.prices)

    @property
    def electricity_kwh_per_year(self) -> float:
        return self.operation.electricity_kwh(self.prices)

    @property
    def co2_tonnes_saved_per_year(self) -> float:
        return self.operation.co2_tonnes_saved(self.prices.in_year(1))

    @property
    def grant(self) -> float:
        return float(self.lines["Grant"].sum())

    @cached_property
    def irr(self) -> float | None:
        return internal_rate(self.net)

    @cached_property
    def risk(self) -> Risk | None:
        return Risk.of(self, self.ranges) if self.ranges else None

    @property
    def break_even_diesel_per_litre(self) -> float | None:
        """In year 0, with its outlook moved as well."""
        free, at_1 = self.npvs_at({"diesel_per_litre": np.array([0.0, 1.0])})
        return float(free / (free - at_1)) if at_1 > free else None

    @property
    def cost_per_tonne_saved(self) -> float | None:
        """The carbon price, the same in every year, at which the NPV is 0. Below 0, none is due."""
        tonnes = self.present_value(self.each_year(Operation.co2_tonnes_saved))
        lacking = self.present_value(self.lines["Carbon"]) - self.npv
        return lacking * MILLION / tonnes if tonnes > 0 else None

    @property
    def break_even_grid_co2_kg_per_kwh(self) -> float | None:
        kwh = self.electricity_kwh_per_year
        return 1000 * self.operation.diesel_co2_tonnes(self.prices) / kwh if kwh else None

    def swings(self) -> list[Swing]:
        """For each price that moves the NPV, a quarter less and more. The widest comes first."""
        found = []
        for name in PRICE_NAMES:
            value = getattr(self.prices, name)
            low, high = (_within_limits(name, value, 1 + way * SWING) for way in (-1, 1))
            at_low, at_high = self.npvs_at({name: np.array([low, high])}).tolist()
            if abs(at_high - at_low) > 1e-9:
                found.append(Swing(name, low, high, at_low, at_high))
        return sorted(found, key=lambda swing: -abs(swing.npv_at_high - swing.npv_at_low))

    def to_dict(self) -> dict[str, Any]:
        figures = {name: getattr(self, name) for name in _figure_names(self.prices)}
        return figures | (self.risk.to_dict() if self.risk else {})


def no_figures(scenario: Scenario) -> dict[str, None]:
    """The keys that a case of this scenario would have."""
    return dict.fromkeys(_figure_names(scenario.economics) + RISK_FIGURES * bool(scenario.ranges))


def _figure_names(prices: Economics) -> tuple[str, ...]:
    return _JSON_FIGURES + _GRANT_FIGURES * bool(prices.grant)


def internal_rate(net: Floats) -> float | None:
    """The discount rate below which the NPV is above 0, and above which it is below.

    Renewals can give it several roots, so those below 0 count only where there is none above.
    """
    from scipy.optimize import brentq  # it is slow to import

    def npv_at(growth: float | Floats) -> Any:
        return np.polynomial.polynomial.polyval(1 / growth, net)

    gains = npv_at(_GROWTHS) > 0
    crossings = np.flatnonzero(gains[:-1] != gains[1:])
    above_0 = crossings[_GROWTHS[crossings] >= 1]
    crossings = above_0 if len(above_0) else crossings
    if len(crossings) != 1 or not gains[at := crossings[0]]:
        return None
    return float(brentq(npv_at, _GROWTHS[at], _GROWTHS[at + 1])) - 1


def default_prices(prices: Economics) -> list[str]:
    return [name for name in PRICE_NAMES if name not in prices.given]


def _within_limits(name: str, value: float, factor: float) -> float:
    if isinstance(value, int):
        return min(MAX_YEARS, max(1, round(value * factor)))
    return min(1.0, value * factor) if name.endswith("efficiency") else value * factor
