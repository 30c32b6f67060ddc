"""A way forward's capital, NPV and risk on the first page. Columns add up as they are printed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from railcharge.economics.valuation import SWING, BusinessCase
from railcharge.model.scenario import Scenario
from railcharge.model.tables import COLUMNS
from railcharge.results.business_case import chance_text, present_values
from railcharge.results.fleet import locomotives_added
from railcharge.results.prices import price_text, year_text
from railcharge.results.section import Section
from railcharge.results.wording import counted, money

_MOST_PRICES = 3
_CAPITAL_TITLES = {"Batteries": "Batteries on trains", "Conversion": "Converting trains"}


@dataclass(frozen=True)
class Sums:
    scenario: Scenario
    case: BusinessCase

    @property
    def _decimals(self) -> int:
        return 1 if min(abs(self.case.capital), abs(self.case.npv)) >= 10 else 2

    def text(self, amount: float | None) -> str:
        return "" if amount is None else f"{amount:z,.{self._decimals}f}"

    @property
    def risk(self) -> str:
        if not (risk := self.case.risk):
            return "No price was given a range, so the risk is not worked out."
        low, high = (money(x, self.scenario.units.cost_unit) for x in (risk.npv_p10, risk.npv_p90))
        return (
            f"As prices vary within their ranges, the NPV is between {low} and {high} eight times "
            f"in ten, and the chance of beating diesel is {chance_text(risk)}."
        )

    def capital(self) -> Section:
        """If all is bought at once. A credit for today's locomotives must not hide the fleet."""
        case, amounts = self.case, dict[str, float]()
        for kind, cost in case.operation.capital(case.prices).items():
            if kind == "Locomotives":
                added = +locomotives_added(self.scenario, case.operation)
                bought = sum(added[unit.name] * unit.cost for unit in self.scenario.locomotives)
                amounts |= {"Locomotives": bought, "Today's locomotives, not needed": cost - bought}
            else:
                amounts[_CAPITAL_TITLES.get(kind, kind)] = cost
        named = {kind: cost for kind, cost in amounts.items() if round(cost, 9)}
        lines = rounded_to_add_up(named, case.capital, self._decimals)
        return self._sum("Capital", f"Paid in {year_text(case.prices, 0)}", lines, "Total")

    def worth(self) -> Iterator[Section]:
        yield self._whole_life()
        yield from self._depends_on()

    def _whole_life(self) -> Section:
        """Capital is as its own table has it, so the other lines take up the rounding."""
        case, values = self.case, present_values(self.case)
        capital = round(values.pop("Capital", 0.0), self._decimals)
        lines = rounded_to_add_up(values, round(case.npv, self._decimals) - capital, self._decimals)
        years, rate = counted(case.prices.years, "year"), 100 * case.prices.discount_rate
        over = f"Over {years}, discounted at {rate:.4g}%"
        name = "Capital, discounted" if any(year for year, _ in case.phases) else "Capital"
        return self._sum("Net present value (NPV)", over, lines | {name: capital}, "NPV")

    def _sum(self, title: str, heading: str, lines: Mapping[str, float], total: str) -> Section:
        rows = [(name, self.text(x)) for name, x in [*lines.items(), (total, sum(lines.values()))]]
        frame = pd.DataFrame(rows, columns=[heading, self.scenario.units.cost_unit])
        return Section(title, frame=frame, part="Recommendation", strong_rows=[len(lines)])

    def _depends_on(self) -> Iterator[Section]:
        units = self.scenario.units
        rows = [
            (
                COLUMNS["economics"][swing.price].label,
                price_text(swing.price, getattr(self.case.prices, swing.price), units),
                self.text(swing.npv_at_low),
                self.text(swing.npv_at_high),
            )
            for swing in self.case.swings()[:_MOST_PRICES]
        ]
        ends = (f"NPV if {SWING:.0%} {way} ({units.cost_unit})" for way in ("lower", "higher"))
        if rows:
            frame = pd.DataFrame(rows, columns=["Assumption", "Taken as", *ends])
            yield Section("What it most depends on", frame=frame, part="Recommendation")


def rounded_to_add_up(
    amounts: Mapping[str, float], total: float, decimals: int
) -> dict[str, float]:
    """By the largest remainders, so that they sum to the rounded total."""
    scale = 10**decimals
    steps = {name: round(amount * scale) for name, amount in amounts.items()}
    lacking = round(round(total, decimals) * scale) - sum(steps.values())
    way = 1 if lacking > 0 else -1
    for _ in range(abs(lacking) if steps else 0):
        steps[max(steps, key=lambda name: way * (amounts[name] * scale - steps[name]))] += way
    return {name: count / scale for name, count in steps.items()}
