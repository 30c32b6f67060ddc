"""The report's first page: what to do, what else could be done, and what it costs and gains.

It is for a board, so it has none of a solver's words, and its columns add up as they are printed.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from railcharge.economics.business_case import Appraisal
from railcharge.economics.options import UNSEEN, Option, OptionTable
from railcharge.economics.valuation import BusinessCase
from railcharge.model.money.cash_flow import Operation
from railcharge.model.names import joined
from railcharge.model.scenario import Scenario
from railcharge.model.traction import traction_notes
from railcharge.results import options as words
from railcharge.results.assumptions import given_premises
from railcharge.results.batteries import batteries_kept, weightless_batteries
from railcharge.results.business_case import case_headline, chance_text, key_figures
from railcharge.results.prices import costs_left_out, price_cautions
from railcharge.results.report.sums import Sums
from railcharge.results.section import Cover, Section
from railcharge.results.wording import money

BEAR_IN_MIND = "Bear in mind"
_MOST_FIGURES = 5


class OptionRow(NamedTuple):
    title: str
    option: Option


@dataclass(frozen=True)
class Decision:
    """``rows`` begin with diesel. No option has an NPV above ``ceiling``.

    Those that are ``unfinished`` could be well above their figures. ``scope`` says what was not
    open to choice.
    """

    scenario: Scenario
    headline: str
    rows: list[OptionRow]
    ceiling: float | None
    unfinished: Sequence[str] = ()
    scope: str = ""

    @classmethod
    def among(cls, table: OptionTable) -> "Decision":
        """The best has a row of its own only where it is none of the others."""
        *others, best = table.rows.values()
        is_among = any(
            row.npv is not None and row.npv >= (best.npv or 0) - UNSEEN for row in others
        )
        rows = [OptionRow(words.TITLES[row.name], row) for row in others + [best] * (not is_among)]
        unfinished = [
            f"“{title}”"
            for title, option in rows
            if words.doubt(table, option) or option.verdict.status == "no_plan"
        ]
        headline = words.options_headline(table)
        return cls(table.scenario, headline, rows, best.verdict.bound, unfinished)

    @classmethod
    def of_one_plan(cls, appraisal: Appraisal) -> "Decision":
        rows = [
            OptionRow(words.TITLES["diesel"], Option("diesel", 0.0)),
            OptionRow("This plan", Option("as_given", 0.0, appraisal)),
        ]
        scope = "Every train converts here." + batteries_kept(appraisal.scenario)
        return cls(appraisal.scenario, case_headline(appraisal), rows, appraisal.bound, scope=scope)

    @property
    def recommended(self) -> OptionRow:
        return max(self.rows, key=_npv)

    @property
    def detailed(self) -> OptionRow | None:
        """The recommended option, or the nearest to it if that is to stay on diesel."""
        return max((row for row in self.rows if row.option.appraisal), key=_npv, default=None)

    @property
    def appraisal(self) -> Appraisal | None:
        return self.detailed.option.appraisal if self.detailed else None

    def cover(self) -> Cover:
        sureness = proven_range(_npv(self.recommended), self.ceiling, self.scenario.units.cost_unit)
        sureness = f"{self.scope} {sureness}".lstrip()
        if not (self.detailed and (case := self.detailed.option.case)):
            return Cover("Decision", self.headline, sureness)
        if self.ceiling is None and (own := self._own_ceiling()) is not None:
            ends = _ends(case.npv, own, self.scenario.units.cost_unit)
            sureness = (
                f"At these prices, the best NPV of “{self.detailed.title}” is proven to be {ends}. "
                "A higher one from another option has not been ruled out."
            )
        if self.detailed is not self.recommended:
            sureness += f" The figures that follow are those of “{self.detailed.title}”."
        figures = dict([*key_figures(case, self.scenario.units).items()][:_MOST_FIGURES])
        return Cover("Decision", self.headline, f"{sureness} {self._sums.risk}", figures)

    def sections(self) -> Iterator[Section]:
        yield self._options()
        cautions = [*given_premises(self.scenario.under("money")), *price_cautions(self.scenario)]
        if (found := self.appraisal) and (case := found.case):
            yield self._sums.capital()
            yield from self._sums.worth()
            if case.prices.grant:
                npv = money(case.npv_without_grant, self.scenario.units.cost_unit)
                cautions.append(f"Without the grant, the NPV is {npv}.")
            cautions += costs_left_out(found.scenario, found.plan)
            cautions += traction_notes(found.scenario, found.plan)
            cautions += weightless_batteries(self.scenario, found.scenario.trains)
        if self.unfinished:
            cautions.append(f"More time may find better for {joined(self.unfinished)}.")
        if self.scenario.stages:
            cautions.append("Each option is bought at once. Only the roll-out keeps to budgets.")
        if cautions:
            yield Section(BEAR_IN_MIND, lines=cautions, caution=True)

    @cached_property
    def _sums(self) -> Sums:
        if (found := self.appraisal) and found.case:
            return Sums(found.scenario, found.case)
        return Sums(self.scenario, BusinessCase.of(self.scenario, Operation()))

    def _own_ceiling(self) -> float | None:
        option = self.detailed.option if self.detailed else None
        if not (option and option.appraisal):
            return None
        ceilings = [
            option.verdict.bound,
            option.appraisal.bound if option.name == "as_given" else None,
        ]
        return min((each for each in ceilings if each is not None), default=None)

    def _options(self) -> Section:
        unit, rows = self.scenario.units.cost_unit, []
        for row in self.rows:
            option, risk, case = row.option, row.option.risk, row.option.case
            co2 = option.figure("co2_tonnes_saved")
            rows.append(
                {
                    "Option": row.title + " (recommended)" * (row is self.recommended),
                    "What it takes": self._takes(row),
                    f"Capital ({unit})": self._sums.text(option.figure("capital")),
                    f"NPV ({unit})": self._sums.text(option.npv),
                    "IRR": f"{case.irr:z,.1%}" if case and case.irr is not None else "",
                    "Chance it beats diesel": chance_text(risk) if risk else "",
                    "CO2 saved in all (t)": None if co2 is None else round(co2),
                }
            )
        frame = pd.DataFrame(rows).astype({"CO2 saved in all (t)": "Int64"})
        if not self.scenario.ranges:
            del frame["Chance it beats diesel"]
        marked = [at for at, row in enumerate(self.rows) if row is self.recommended]
        return Section(words.TITLE, frame=frame, part="Recommendation", strong_rows=marked)

    def _takes(self, row: OptionRow) -> str:
        if (option := row.option).npv is None:
            return f"{words.without_a_plan(option)}."
        if not option.appraisal:
            return "Every train stays diesel."
        first = next(each for each in self.rows if each.option.appraisal is option.appraisal)
        if first is not row:
            return f"The same as “{first.title}”."
        built, bought = words.builds(option), words.buys(self.scenario, option)
        return f"Build {built[0].lower()}{built[1:]}. Buy {bought[0].lower()}{bought[1:]}."


def proven_range(npv: float, ceiling: float | None, unit: str) -> str:
    if ceiling is None:
        return "A higher NPV has not been ruled out."
    return f"At these prices, it is proven that the highest NPV is {_ends(npv, ceiling, unit)}."


def _ends(npv: float, ceiling: float, unit: str) -> str:
    """The upper one is rounded up, so that it stays true."""
    decimals = 1 if abs(npv) >= 10 else 2
    high = math.ceil(round(max(npv, ceiling) * 10**decimals, 6)) / 10**decimals
    low, top = (f"{end:z,.{decimals}f}" for end in (npv, high))
    return f"{low} {unit}" if low == top else f"between {low} and {top} {unit}"


def _npv(row: OptionRow) -> float:
    return -math.inf if row.option.npv is None else row.option.npv
