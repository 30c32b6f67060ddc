"""The answer to “How much battery?”"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import pandas as pd

from railcharge.economics.batteries import Sizing
from railcharge.economics.business_case import npv_of
from railcharge.files.summary import headline
from railcharge.model.plan import gap_in_money
from railcharge.model.records.locomotives import choice_text
from railcharge.model.runs import hauled_trains
from railcharge.model.scenario import Scenario, Train
from railcharge.model.traction import has_traction
from railcharge.results.section import Section
from railcharge.results.wording import agreeing, counted, listed, money

TITLE = "How much battery?"


def sizing_headline(sizing: Sizing) -> str:
    unit = sizing.scenario.settings.cost_unit
    before, after = npv_of(sizing.as_given), npv_of(sizing.best)
    what = "traction" if has_traction(sizing.scenario) else "batteries"
    if after is None:
        return f"No choice of {what} gives a plan." if sizing.proven else "No plan was found."
    if not sizing.changes:
        kept = "each train's first choice" if what == "traction" else "the batteries as they are"
        return f"Keep {kept}, for an NPV of {money(after, unit)}."
    (first, *others), sizes = sizing.changes, {batteries_text(new) for _, new in sizing.changes}
    which = counted(len(sizing.changes), "train") if others else f"“{first[0].name}”"
    change = f"Change the {what} of {which}" + f" to {batteries_text(first[1])}" * (len(sizes) == 1)
    if before is None:
        return (
            f"{change}, for an NPV of {money(after, unit)}. No plan was found with them as given."
        )
    return f"{change} and save {money(after - before, unit)}: the NPV becomes {money(after, unit)}."


def among_sizes(scenario: Scenario) -> str:
    """What a proof is limited to, where some train has a single battery."""
    single = any(train.batteries == 1 and not train.traction for train in scenario.trains)
    return " among the sizes tried, which are about a tenth apart" * single


def sizing_certainty(sizing: Sizing) -> str:
    among = among_sizes(sizing.scenario)
    if (after := npv_of(sizing.best)) is None:
        return f"Proven{among}." if sizing.proven else "Not proven: more time may find one."
    if sizing.bound == math.inf:
        return "Not proven: another choice may be better."
    most = gap_in_money(sizing.bound - after, sizing.scenario.settings.cost_unit)
    proof = "Proven" if sizing.proven else "Not proven best"
    return f"{proof}{among}: no other choice is better by more than {most}."


def sizing_section(sizing: Sizing) -> Section:
    lead = f"{sizing_headline(sizing)} {sizing_certainty(sizing)}"
    if not sizing.best or not sizing.best.case:
        return Section(TITLE, lead)
    each = zip(hauled_trains(sizing.scenario), sizing.best.scenario.trains, strict=True)
    rows = [(old.name, batteries_text(old), batteries_text(new)) for old, new in each]
    frame = pd.DataFrame(rows, columns=["Train", "As given", "Best"])
    frame["Sets"] = [train.sets for train in sizing.best.case.operation.trains]
    return Section(TITLE, lead, frame, lines=_notes(sizing))


def sizing_in_report(sizing: Sizing) -> Iterator[Section]:
    """The answer for the first page, and any change train by train."""
    lines = [*_new_plan(sizing), sizing_certainty(sizing)]
    yield Section(TITLE, sizing_headline(sizing), lines=lines, part="Recommendation")
    if sizing.changes:
        yield replace(sizing_section(sizing), title="Batteries, train by train", lead="")


def _new_plan(sizing: Sizing) -> Iterator[str]:
    if sizing.best:
        yield f"With them, b{headline(sizing.best.scenario, sizing.best.plan)[1:]}"


def _notes(sizing: Sizing) -> list[str]:
    notes = [
        *_new_plan(sizing),
        "Both are at their best plan for the whole-life cost of batteries, sites, electricity and "
        "delay. A saved copy is planned for money.",
    ]
    changes = [(old, new) for old, new in sizing.changes if not old.traction]
    notes += weightless_batteries(sizing.scenario, [new for _, new in changes])
    if any(old.tonnes != new.tonnes for old, new in changes):
        notes.append(
            "Where a train's mass changes, the copy keeps its power and its fuel burn on diesel "
            "as they were."
        )
    by_rate = any(s.buildable and s.charger_kw is None for s in sizing.scenario.stations)
    if by_rate and any(old.battery_kwh != new.battery_kwh for old, new in changes):
        notes.append(
            "At a station with no charger_kw, a battery of any size charges in the same time, so a "
            "larger one implies a stronger charger."
        )
    return notes


def batteries_kept(scenario: Scenario) -> str:
    """To follow a claim that did not weigh other batteries. Traction is always chosen."""
    is_free = all(train.traction for train in scenario.trains)
    return "" if is_free else " Each train's batteries were kept as given."


def other_batteries(scenario: Scenario, trains: Iterable[Train]) -> list[tuple[Train, Train]]:
    """Those of ``trains`` that carry other batteries than the scenario's, as given and as now."""
    given = {train.name: train for train in scenario.trains if not train.traction}
    pairs = ((given[new.name], new) for new in trains if new.name in given)
    return [(old, new) for old, new in pairs if batteries_text(old) != batteries_text(new)]


def weightless_batteries(scenario: Scenario, trains: Iterable[Train]) -> Iterator[str]:
    changes = other_batteries(scenario, trains)
    if names := [f"“{new.name}”" for old, new in changes if old.tonnes == new.tonnes]:
        yield (
            f"{listed(names)} {agreeing(names, 'uses', 'use')} the same energy with any batteries. "
            "Give the train's mass and the battery's for that to count."
        )


def batteries_text(train: Train) -> str:
    if train.traction:
        return choice_text(train.traction[0])
    return f"{train.batteries} × {train.battery_kwh:,.0f} kWh"
