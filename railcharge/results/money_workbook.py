"""A cash flow as a workbook of live formulas: change a price, and every result follows.

The formulas restate model/money/cash_flow.py for a spreadsheet; a test recalculates them.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Set
from typing import SupportsFloat

from xlsxwriter.utility import xl_col_to_name

from railcharge.economics.valuation import internal_rate
from railcharge.files.workbook import PROSE, Book, Formula, Rows, Styled, range_rule
from railcharge.model.money.cash_flow import (
    CAPITAL,
    DIESEL_KWH_PER_LITRE,
    CashFlow,
    Site,
    TrainYear,
)
from railcharge.model.money.outlook import FOLLOWED_PRICES, Prices
from railcharge.model.records.money import CHANGING_PRICES, PRICE_NAMES, STORAGE_PRICES
from railcharge.model.scenario import MAX_YEARS, Economics
from railcharge.model.tables import COLUMNS
from railcharge.model.units import METRIC, Units
from railcharge.results.prices import source_of
from railcharge.results.section import Section

_MONEY, _WHOLE, _RATE = "#,##0.00", "#,##0", "0.0%"
_PRICE = "#,##0.000"
_IRR = "Internal rate of return"
_INPUT = {"font_color": "#0000FF"}
_UNBUILT = Site()

# Each column's name in formulas, and its heading.
_FLEET = {
    "train_name": "Train",
    "fleet_year": "From year",
    "fleet_sets": "Sets",
    "converted_sets": "Sets that count for conversion",
    "kwh_per_set": "Batteries (kWh a set)",
    "conversion_per_set": "Conversion ({unit} a set)",
    "burn_litres": "Diesel by its fuel burn (L a year)",
    "traction_kwh": "Or else traction (kWh a year)",
    "taken_kwh": "Electricity taken (kWh a year)",
    "delay_hours": "Delay (h a year)",
    "engine_kwh": "Still from engines (kWh a year)",
    "lost_kwh": "Lost in storage (kWh a year)",
    "electricity_premium": "Sites' and hours' prices add (a year, as saved)",
    "locomotives_cost": "Locomotives beyond today's ({unit})",
    "locomotives_paid": "Of which a grant shares ({unit})",
}
_SITES = {
    "site_name": "Site",
    "site_year": "From year",
    "station_cost": "Station ({unit})",
    "wire_cost": "Wire ({unit})",
    "equipment_cost": "Chargers and spares ({unit})",
    "demand_kw": "Peak power (kW)",
    "demand_premium": "Its own demand charge adds (a year, as saved)",
    "upgrade_cost": "Grid upgrade ({unit})",
}
_STORAGE = {
    "storage_site": "Storage at",
    "storage_year": "From year",
    "storage_kwh": "Battery (kWh)",
    "storage_kw": "Inverter (kW)",
}
_SPARES = {
    "spare_site": "Spare at",
    "spare_year": "From year",
    "spare_kwh": "Battery (kWh)",
    "spare_cost": "Paid, with its charger ({unit})",
}
# Columns that are left out where they are 0 throughout, with each [term] that names them.
_OPTIONAL = {"engine_kwh", "locomotives_cost", "locomotives_paid", "lost_kwh"}
_OPTIONAL |= {"electricity_premium", "demand_premium", "upgrade_cost"}
_PRICE_LETTERS = {
    name: xl_col_to_name(at) for at, name in enumerate(CHANGING_PRICES, len(CHANGING_PRICES) + 1)
}
# What follows each row of batteries, which is bought in year {since} and last for {cost}.
_AGEING = {
    "last_bought": ("Last bought in year", "{since}+{life}*INT(MAX(0,years-1-{since})/{life})"),
    "life_left": (
        "Life left at the end ({unit})",
        "({since}<years)*{cost}*MOD({since}-years,{life})/{life}",
    ),
    "not_credited": (
        "Of which beyond what was paid after the grant ({unit})",
        "({last_bought}={since})*{cost}*MAX(0,({since}<years)*MOD({since}-years,{life})/{life}"
        "-(1-grant))",
    ),
}

# In these, {y} is the row's year, and any other is a cell of the same row or that year's price.
_FLEET_NOW, _SITES_NOW = "(fleet_year={y})", "(site_year={y})"
_FLEET_WORKS, _SITES_WORK = "(fleet_year<{y})*({y}<=years)", "(site_year<{y})*({y}<=years)"
_FLEET_BATTERIES = "fleet_sets*kwh_per_set*{battery_cost_per_kwh}/10^6"
# The lesser of two figures, row by row, which MIN cannot give.
_AS_NEW = "spare_kwh*{battery_cost_per_kwh}/10^6"
_SPARE_BATTERIES = f"(spare_cost+{_AS_NEW}-ABS(spare_cost-{_AS_NEW}))/2"
# Storage follows the outlook of batteries.
_STORAGE_PRICE = (
    "storage_cost_per_kwh*IF(battery_cost_per_kwh>0,{price}/battery_cost_per_kwh,1)/10^6"
)
_STORAGE_BATTERIES = "storage_kwh*" + _STORAGE_PRICE.format(price="{battery_cost_per_kwh}")
_STORAGE_BOUGHT = (
    f"SUMPRODUCT((storage_year={{y}})*({_STORAGE_BATTERIES}+storage_kw*storage_cost_per_kw/10^6))"
)
_DUE = "{}+{}[+{}]".format(
    *(
        f"SUMPRODUCT(({kind}_year<{{y}})*(MOD({{y}}-{kind}_year,battery_life_years)=0)*{cost})"
        for kind, cost in (
            ("fleet", _FLEET_BATTERIES),
            ("spare", _SPARE_BATTERIES),
            ("storage", _STORAGE_BATTERIES),
        )
    )
)
_NOT_CREDITED = "SUM(fleet_not_credited,spare_not_credited[,storage_not_credited])"
_LIFE_LEFT = "SUM(fleet_life_left,spare_life_left[,storage_life_left])"
_SETUP = "(station_cost+wire_cost+equipment_cost[+upgrade_cost])"
_LINES = {
    "Stations": f"-SUMPRODUCT({_SITES_NOW}*station_cost)",
    "Wire": f"-SUMPRODUCT({_SITES_NOW}*wire_cost)",
    "Chargers and spares": f"-SUMPRODUCT({_SITES_NOW}*equipment_cost)",
    "Grid upgrades": f"[-SUMPRODUCT({_SITES_NOW}*upgrade_cost)]",
    "Storage": f"[-{_STORAGE_BOUGHT}]",
    "Batteries": f"-SUMPRODUCT({_FLEET_NOW}*{_FLEET_BATTERIES})",
    "Conversion": f"-SUMPRODUCT({_FLEET_NOW}*converted_sets*conversion_per_set)",
    "Locomotives": f"[-SUMPRODUCT({_FLEET_NOW}*locomotives_cost)]",
    "Grant": f"grant*(SUMPRODUCT({_SITES_NOW}*{_SETUP})[+{_STORAGE_BOUGHT}]+SUMPRODUCT("
    f"{_FLEET_NOW}*({_FLEET_BATTERIES}+fleet_sets*conversion_per_set*(conversion_per_set>0)"
    "[+locomotives_paid])))",
    "Batteries bought again": f"-({{y}}<years)*({_DUE})",
    "Battery life left": f"({{y}}=years)*({_LIFE_LEFT}-{_NOT_CREDITED})",
    "Diesel saved": "{litres}*{diesel_per_litre}/10^6",
    "Carbon": "{co2}*{carbon_per_tonne}/10^6",
    "Electricity": "-{kwh}*{electricity_per_kwh}/10^6"
    f"[-SUMPRODUCT({_FLEET_WORKS}*electricity_premium)/charger_efficiency"
    "*{electricity_per_kwh_index}/10^6]",
    "Demand": f"-SUMPRODUCT({_SITES_WORK}*demand_kw)*demand_per_kw_year/10^6"
    f"[-SUMPRODUCT({_SITES_WORK}*demand_premium)*{{demand_per_kw_year_index}}/10^6]",
    "Upkeep": f"-SUMPRODUCT({_SITES_WORK}*{_SETUP})*upkeep",
    "Delay": f"-SUMPRODUCT({_FLEET_WORKS}*delay_hours)*delay_cost_per_hour/10^6",
}
_AT_THE_WHEEL = "({fuel_kwh}*diesel_efficiency)"
# The columns after the lines: name, heading and formula.
_TOTALS = (
    ("net_flow", "Net ({unit})", "SUM({first_line}:{last_line})"),
    ("running_total", "Running total ({unit})", "({y}<=years)*SUM({first_net}:{net_flow})"),
    ("discount_factor", "Discount factor", "({y}<=years)/(1+discount_rate)^{y}"),
    (
        "litres",
        "Diesel saved (L)",
        f"SUMPRODUCT({_FLEET_WORKS}*(burn_litres+(traction_kwh[-engine_kwh])/{_AT_THE_WHEEL}))",
    ),
    (
        "kwh",
        "Electricity (kWh)",
        f"SUMPRODUCT({_FLEET_WORKS}*(taken_kwh/charger_efficiency[+lost_kwh]))",
    ),
    (
        "co2",
        "CO2 saved (t)",
        "{litres}*diesel_co2_kg_per_litre/{fuel_co2}-{kwh}*{grid_co2_kg_per_kwh}/{grid_co2}",
    ),
    ("burnt", "Diesel still burnt (L)", f"[SUMPRODUCT({_FLEET_WORKS}*engine_kwh)/{_AT_THE_WHEEL}]"),
)
_NPV = "SUMPRODUCT(yearly_net_flow,yearly_discount_factor)"
_BEHIND = "(yearly_running_total<-1E-9)"
# In US units every quantity and price is in them, so the names in formulas say so too.
_US_NAMES = {"kg_per_kwh": "lb_per_mwh", "_kg_": "_lb_", "litre": "gallon", "tonne": "ton"}


def money_workbook(
    cash_flow: CashFlow,
    unit: str,
    words: Mapping[str, str],
    sections: Sequence[Section],
    units: Units = METRIC,
    tables: Sequence[Section] = (),
) -> bytes:
    """``words`` head the summary, and the ``sections``' own lines end it. ``tables`` come first."""
    book = Book(_us_names if units.is_us else str)
    for table in tables:
        assert table.frame is not None
        cells = table.frame.astype(object).where(table.frame.notna(), None).to_numpy().tolist()
        notes = [[], *([line] for line in table.lines)]
        book.add_sheet(table.title, [list(table.frame), *cells, *notes], _MONEY)
    fleet, sites = list(_fleet_rows(cash_flow, units)), list(_site_rows(cash_flow))
    unused = _unused(_FLEET, fleet) | _unused(_SITES, sites)
    if not (storage := list(_storage_rows(cash_flow))):
        unused |= {"storage_kwh", *(f"storage_{name}" for name in _AGEING)}
    lines = {line: own for line, formula in _LINES.items() if (own := _without(unused, formula))}
    _add_summary(book, cash_flow, unit, words, sections, units, len(lines.keys() & CAPITAL), unused)
    _add_prices(book, cash_flow.prices, STORAGE_PRICES * bool(storage), units)
    _add_outlook(book, cash_flow.prices, units)
    _add_cash_flow(book, cash_flow.prices, lines, unused, unit, units)
    titles, fleet = _columns_in_use(_FLEET, fleet, unused, units)
    _add_batteries(book, "Fleet", "fleet", titles, unit, fleet, "C{r}*E{r}*{price}/10^6")
    titles, sites = _columns_in_use(_SITES, sites, unused, units)
    _add_quantities(book, "Sites", titles, unit, sites)
    spares = list(_spare_rows(cash_flow))
    _add_batteries(book, "Spares", "spare", _SPARES, unit, spares, "MIN(D{r},C{r}*{price}/10^6)")
    if storage:
        _add_batteries(
            book, "Storage", "storage", _STORAGE, unit, storage, f"C{{r}}*{_STORAGE_PRICE}"
        )
    return book.to_bytes()


def _unused(columns: Mapping[str, str], rows: Rows) -> set[str]:
    in_use = {name for row in rows for name, cell in zip(columns, row, strict=True) if cell}
    return (columns.keys() & _OPTIONAL) - in_use


def _without(unused: Set[str], formula: str) -> str:
    def term(found: re.Match[str]) -> str:
        return found[1] * unused.isdisjoint(re.findall(r"\w+", found[1]))

    return re.sub(r"\[(.*?)\]", term, formula)


def _columns_in_use(
    columns: Mapping[str, str], rows: Rows, unused: Set[str], units: Units
) -> tuple[dict[str, str], list[list[object]]]:
    titles = {name: _title(title, units) for name, title in columns.items() if name not in unused}
    return titles, [[c for n, c in zip(columns, row, strict=True) if n in titles] for row in rows]


def _us_names(formula: str) -> str:
    for metric, us in _US_NAMES.items():
        formula = formula.replace(metric, us)
    return formula


def _title(title: str, units: Units) -> str:
    """Of the figures that the formulas work out in these units. Money's ``{unit}`` comes later."""
    found = Units(units.name).heading(title)
    return found[0] if found else title


def _add_summary(
    book: Book,
    flow: CashFlow,
    unit: str,
    words: Mapping[str, str],
    sections: Sequence[Section],
    units: Units,
    capital_lines: int,
    unused: Set[str],
) -> None:
    last_behind = f"SUMPRODUCT(MAX({_BEHIND}*(yearly_year+1)))"
    irr, not_credited = internal_rate(flow.net), _without(unused, _NOT_CREDITED)
    live: dict[str, tuple[str, object]] = {
        f"NPV against diesel ({unit})": (_NPV, flow.npv),
        f"Capital ({unit})": (
            f"-SUM('Cash flow'!B2:{xl_col_to_name(capital_lines)}{MAX_YEARS + 2})",
            sum(flow.spent),
        ),
        "Payback year": (
            f'IF({last_behind}>years,"Never",{last_behind})',
            "Never" if flow.payback_year is None else flow.payback_year,
        ),
        _title("CO2 saved in all (t)", units): (
            "SUM(yearly_co2)",
            units["t"].number(flow.co2_tonnes_saved),
        ),
        "Break-even diesel price": (_break_even_diesel(), None),
        units.words("Cost of a tonne saved"): (_cost_of_a_tonne(), None),
        _IRR: (_internal_rate(irr), "None" if irr is None else Styled(irr, {"num_format": _RATE})),
        f"NPV without the grant ({unit})": (
            f"{_NPV}-{_present('grant')}+{not_credited}/(1+discount_rate)^years",
            flow.npv_without_grant,
        ),
    }
    note = (
        "Change a value on the Prices sheet, which is for year 0, or a later year's on the Outlook "
        "sheet. The live figures and the cash flow follow. The plan stays as it is, and the "
        "sentences below are at the prices as saved."
    )
    rows = [
        ("Figure", "Live", "As saved"),
        *(
            (title, _live(formula, {"Payback year": "0", _IRR: _RATE}.get(title, _MONEY)), saved)
            for title, (formula, saved) in live.items()
        ),
        ("How to use this", note),
        *words.items(),
        *(
            (section.title, line)
            for section in sections
            if section.frame is None
            for line in section.lines
        ),
    ]
    book.add_sheet("Summary", rows, _MONEY, PROSE)


def _live(formula: str, number_format: str) -> Styled:
    return Styled(Formula(formula), {"num_format": number_format})


def _present(*yearly: str) -> str:
    return f"SUMPRODUCT({','.join(f'yearly_{name}' for name in (*yearly, 'discount_factor'))})"


def _break_even_diesel() -> str:
    """In year 0, with its outlook in proportion."""
    price, litres = "diesel_per_litre", _present("litres")
    slope = f"IF({price}>0,{_present('litres', price)}/{price},{litres})"
    return f'IF({litres}>0,{price}-{_NPV}*10^6/{slope},"None saved")'


def _cost_of_a_tonne() -> str:
    tonnes, earned = _present("co2"), _present("co2", "carbon_per_tonne")
    return f'IF({tonnes}>0,({earned}-{_NPV}*10^6)/{tonnes},"None saved")'


def _internal_rate(saved: float | None) -> str:
    """A spreadsheet's IRR finds only a rate that is near its guess."""
    formula = '"None"'
    for guess in (-0.5, -0.1, 0.1 if saved is None else saved):
        formula = f"IFERROR(IRR(yearly_net_flow,{guess:.6f}),{formula})"
    return formula


def _add_prices(book: Book, prices: Economics, more: Sequence[str], units: Units) -> None:
    names = *PRICE_NAMES, "grant", *more
    columns = {name: COLUMNS["economics"][name].shown_in(units) for name in names}
    rows = [
        (
            column.label,
            Styled(column.exactly(getattr(prices, n)), _INPUT),
            column.unit,
            source_of(prices, n),
            book.renamed(n),
        )
        for n, column in columns.items()
    ]
    sheet = book.add_sheet("Prices", [("Price", "Value", "Unit", "From", "Name"), *rows])
    for row, column in enumerate(columns.values(), start=1):
        book.define_name(column.name, "Prices", f"$B${row + 1}")
        sheet.data_validation(row, 1, row, 1, range_rule(column))


def _add_outlook(book: Book, prices: Prices, units: Units) -> None:
    """Any year can be given a price, on the left. Each year's price follows, on the right."""
    columns = [COLUMNS["outlook"][name].shown_in(units) for name in CHANGING_PRICES]
    points = [
        {year: column.exactly(price) for year, price in prices.points(column.name).items()}
        for column in columns
    ]
    years = sorted({*range(MAX_YEARS + 1)}.union(*points))
    rows: list[list[object]] = [[0, *map(Formula, CHANGING_PRICES)]]
    rows += ([year, *(Styled(each.get(year), _INPUT) for each in points)] for year in years[1:])
    every_year = f"$A$2:$A${len(years) + 1}"
    for at, name in enumerate(CHANGING_PRICES, start=1):
        given, used = xl_col_to_name(at), _PRICE_LETTERS[name]
        cells = f"{given}$2:{given}${len(years) + 1}"
        book.define_name(f"yearly_{name}", "Outlook", f"${used}$2:${used}${MAX_YEARS + 2}")
        rows[0].append(_live(f"{given}2", _PRICE))
        for r, row in enumerate(rows[1:], start=3):
            last = f"{used}{r - 1}"
            ahead = f'_xlfn.MINIFS({every_year},{cells},">=0",{every_year},">="&$A{r})'
            step = f"(SUMIF({every_year},{ahead},{cells})-{last})*($A{r}-$A{r - 1})"
            row.append(_live(f"{last}+IF({ahead}=0,0,{step}/({ahead}-$A{r - 1}))", _PRICE))
    headings = [f"{kind}: {column.title}" for kind in ("Given", "Used") for column in columns]
    _add_figures(book, "Outlook", ["Year", *headings], rows, "General")


def _add_cash_flow(
    book: Book, prices: Prices, lines: Mapping[str, str], unused: Set[str], unit: str, units: Units
) -> None:
    """A row for every year that ``years`` could reach. Those beyond it are 0, shown blank."""
    totals = [(name, h, own) for name, h, formula in _TOTALS if (own := _without(unused, formula))]
    headings = [f"{line} ({unit})" for line in lines] + [
        _title(h, units).format(unit=unit) for _, h, _ in totals
    ]
    letters = {name: xl_col_to_name(at) for at, (name, _, _) in enumerate(totals, len(lines) + 1)}
    others = {"year": "A", "grant": xl_col_to_name(list(lines).index("Grant") + 1)}
    for name, letter in (letters | others).items():
        book.define_name(f"yearly_{name}", "Cash flow", f"${letter}$2:${letter}${MAX_YEARS + 2}")
    letters |= {"y": "$A", "first_line": "B", "last_line": xl_col_to_name(len(lines))}
    letters |= {name: f"Outlook!{letter}" for name, letter in _PRICE_LETTERS.items()}
    formulas = [*lines.values(), *(formula for _, _, formula in totals)]
    shown = [_MONEY] * (len(lines) + 2) + ["0.0000"] + [_WHOLE] * (len(totals) - 3)
    kg = 1000 * units["t"].size
    constants: dict[str, SupportsFloat] = {
        "fuel_kwh": units["kWh/L"].number(DIESEL_KWH_PER_LITRE),
        "fuel_co2": kg / units["L"].size / units["kg/L"].size,
        "grid_co2": kg / units["kg/kWh"].size,
    }
    fixed = {name: f"{float(value):.15g}" for name, value in constants.items()}
    rows: list[Sequence[object]] = []
    for year in range(MAX_YEARS + 1):
        cells = fixed | {name: f"{letter}{year + 2}" for name, letter in letters.items()}
        cells["first_net"] = f"{letters['net_flow']}$2"
        for name in FOLLOWED_PRICES:
            first = dict(prices.first).get(name)
            cells[f"{name}_index"] = f"{cells.get(name, name)}/{first:.15g}" if first else "1"
        pairs = zip(formulas, shown, strict=True)
        rows.append([year, *(_live(f.format(**cells), f'{s};-{s};""') for f, s in pairs)])
    _add_figures(book, "Cash flow", ["Year", *headings], rows)


def _add_quantities(
    book: Book, title: str, columns: Mapping[str, str], unit: str, rows: list[list[object]]
) -> None:
    headings = [heading.format(unit=unit) for heading in columns.values()]
    _add_figures(book, title, headings, rows)
    for at, name in enumerate(columns):
        letter = xl_col_to_name(at)
        book.define_name(name, title, f"${letter}$2:${letter}${max(2, len(rows) + 1)}")


def _add_batteries(
    book: Book,
    title: str,
    prefix: str,
    columns: Mapping[str, str],
    unit: str,
    rows: list[list[object]],
    cost: str,
) -> None:
    """``cost`` is the formula for the batteries of row {r} at a {price}."""
    for r, row in enumerate(rows, start=2):
        last = f"{xl_col_to_name(len(columns))}{r}"
        own = cost.format(r=r, price=f"INDEX(yearly_battery_cost_per_kwh,{last}+1)")
        cells = {"since": f"B{r}", "life": "battery_life_years", "last_bought": last, "cost": own}
        formulas = (formula.format(**cells) for _, formula in _AGEING.values())
        row += map(_live, formulas, ("0", _MONEY, _MONEY))
    further = {f"{prefix}_{name}": heading for name, (heading, _) in _AGEING.items()}
    _add_quantities(book, title, {**columns, **further}, unit, rows)


def _sites_by_phase(cash_flow: CashFlow) -> Iterator[tuple[int, Site, Site]]:
    """Each phase's year with each of its sites, as it was before and as it is then."""
    had: dict[tuple[str, bool], Site] = {}
    for year, operation in cash_flow.phases:
        for site in operation.sites:
            yield year, had.get(site.key, _UNBUILT), site
            had[site.key] = site


def _spare_rows(cash_flow: CashFlow) -> Iterator[list[object]]:
    for year, old, site in _sites_by_phase(cash_flow):
        new = Counter(site.spares) - Counter(old.spares)
        yield from ([site.name, year, *spare] for spare in new.elements())


def _storage_rows(cash_flow: CashFlow) -> Iterator[list[object]]:
    for year, old, site in _sites_by_phase(cash_flow):
        if any(more := (site.storage_kwh - old.storage_kwh, site.storage_kw - old.storage_kw)):
            yield [site.name, year, *more]


def _fleet_rows(cash_flow: CashFlow, units: Units) -> Iterator[list[object]]:
    """A row for each train's first phase, and one for each later change.

    Where its sets change too, one row takes the old ones out and another brings in the new.
    """
    had: dict[str, TrainYear] = {}

    def row(year: int, old: TrainYear, new: TrainYear, sets: TrainYear) -> list[object]:
        litres, *more = (a - b for a, b in zip(_work(new), _work(old), strict=True))
        counts = new.sets - old.sets, new.converted_sets - old.converted_sets
        return [sets.name, year, *counts, *_each_set(sets), units["L"].number(litres), *more]

    for year, operation in cash_flow.phases:
        for train in (train for train in operation.trains if train != had.get(train.name)):
            old, had[train.name] = had.get(train.name) or TrainYear(), train
            if old.sets and _each_set(old) != _each_set(train):
                yield row(year, old, TrainYear(), old)
                old = TrainYear()
            yield row(year, old, train, train)


def _each_set(train: TrainYear) -> tuple[float, float]:
    return train.kwh_per_set, train.conversion_per_set


def _work(train: TrainYear) -> list[float]:
    """The last columns of ``_FLEET``."""
    given = (float(getattr(train, name)) for name in list(_FLEET)[6:-1])
    return [*given, max(0.0, train.locomotives_cost)]


def _site_rows(cash_flow: CashFlow) -> Iterator[list[object]]:
    for year, old, site in _sites_by_phase(cash_flow):
        more = [a - b for a, b in zip(_amounts(site), _amounts(old), strict=True)]
        if old is _UNBUILT or any(more):
            yield [site.name, year, *more]


def _amounts(site: Site) -> list[float]:
    costs = [0.0, site.cost] if site.is_wire else [site.cost, 0.0]
    return [*costs, site.equipment_cost, site.demand_kw, site.demand_premium, site.upgrade_cost]


def _add_figures(
    book: Book, title: str, headings: Sequence[str], rows: Rows, decimals: str = _MONEY
) -> None:
    """Figures under headings of several lines."""
    above = [Styled(heading, {"text_wrap": True, "align": "right"}) for heading in headings[1:]]
    sheet = book.add_sheet(title, [[headings[0], *above], *rows], decimals)
    sheet.set_row(0, 48)
    sheet.set_column(1, len(above), 16)
