"""What if a station fails?"""

import math
from collections.abc import Sequence

import pandas as pd

from railcharge.analysis.resilience import Margin, Outage
from railcharge.files.cells.units import currency
from railcharge.model.facilities import wire_label
from railcharge.model.units import METRIC, Units
from railcharge.results.wording import agreeing, counted, leaders, listed


def outage_sentence(outages: Sequence[Outage], trains: int, units: Units = METRIC) -> str:
    under_way = _on_the_way(outages, trains) + _diesel(outages, units)
    if not (origins := [outage for outage in outages if outage.unfilled]):
        return under_way
    return (
        f"Trains cannot set out without {_names(origins)}, where they are filled. For those under "
        f"way: {under_way}"
    )


def _diesel(outages: Sequence[Outage], units: Units) -> str:
    if not any(round(_extra_litres(outage)) > 0 for outage in outages):
        return ""
    worst = leaders(outages, _extra_litres, decimals=0)
    litres = units(_extra_litres(worst[0]), "L")
    return f" Without {_names(worst)}, one run of all the trains burns {litres:,.0f} more diesel."


def _on_the_way(outages: Sequence[Outage], trains: int) -> str:
    if not outages:
        return "No station is built, so none can fail."
    if critical := [outage for outage in outages if outage.stranded]:
        worst = leaders(critical, lambda outage: len(outage.stranded), decimals=0)
        stranded = len(worst[0].stranded)
        if len(outages) == 1:
            return f"Losing {_names(worst)} strands {counted(stranded, 'train')}."
        tried = "stations and wires" if _has_wire(outages) else "stations"
        text = f"At {len(critical)} of the {len(outages)} {tried} tried, a failure strands a train."
        if trains > 1:
            strands = agreeing(worst, "strands", "each strand")
            text += f" The worst, {_names(worst)}, {strands} {stranded} of the {trains} trains."
        return text
    worst = leaders(outages, _extra_hours, decimals=2)
    if not round(_extra_hours(worst[0]), 2) and any(outage.extra_litres for outage in outages):
        return "No single failure strands or delays a train."
    return (
        f"No single failure strands a train. The worst, {_names(worst)}, "
        f"{agreeing(worst, 'adds', 'each add')} {_extra_hours(worst[0]):,.2f} h of delay to one "
        "run of all the trains."
    )


def margin_sentence(margins: Sequence[Margin], units: Units = METRIC) -> str:
    tightest = leaders(margins, lambda margin: -margin.percent, decimals=1)
    return (
        f"{listed([margin.train for margin in tightest])} {agreeing(tightest, 'has', 'have')} the "
        f"least to spare: {tightest[0].percent:,.1f}% more energy {units.words('a km')}."
    )


def _has_wire(outages: Sequence[Outage]) -> bool:
    return any(outage.station.endswith(wire_label("")) for outage in outages)


def _names(outages: Sequence[Outage]) -> str:
    return listed([outage.station for outage in outages])


def _extra_hours(outage: Outage) -> float:
    return sum(outage.extra_delay_hours.values())


def _extra_litres(outage: Outage) -> float:
    return sum(outage.extra_litres.values())


def outage_table(outages: Sequence[Outage], cost_unit: str = "") -> pd.DataFrame:
    def in_money(outage: Outage) -> dict[str, object]:
        if outage.cost_a_day is None:
            return {}
        whole = currency(cost_unit) or "whole currency"
        cost = outage.cost_a_day if outage.extra_delay_hours else math.nan
        return {f"Its cost a day ({whole})": cost, "Cannot be filled": ", ".join(outage.unfilled)}

    def on_engines(outage: Outage) -> dict[str, object]:
        if not any(each.extra_litres for each in outages):
            return {}
        litres = {"More diesel, one run (L)": round(_extra_litres(outage))}
        empty = {"Set out empty": ", ".join(outage.empty)}
        return {**litres, **(empty if any(each.empty for each in outages) else {})}

    def late(outage: Outage) -> str:
        extra = outage.extra_delay_hours.items()
        return ", ".join(f"{name} +{hours:.2f} h" for name, hours in extra if hours >= 0.005)

    lost = "Station or wire out" if _has_wire(outages) else "Station out"
    return pd.DataFrame(
        {
            lost: outage.station + ("" if outage.proven else " (unproven)"),
            "Trains stranded": len(outage.stranded),
            "Others' extra delay (h)": _extra_hours(outage)
            if outage.extra_delay_hours
            else math.nan,
            **on_engines(outage),
            **in_money(outage),
            "Stranded": ", ".join(outage.stranded),
            "Delayed": late(outage),
        }
        for outage in outages
    )


def _limit(margin: Margin) -> str:
    if margin.crew:
        return "Two crew changes: it runs out of hours"
    return " and ".join(margin.stretch or ())


def margin_table(margins: Sequence[Margin]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Train": margin.train + ("" if margin.proven else " (unproven)"),
            "More energy a km (%)": margin.percent,
            "Beyond that it is stranded between": _limit(margin),
        }
        for margin in margins
    )
