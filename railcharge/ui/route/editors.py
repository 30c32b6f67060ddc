"""The tabs in which a planner edits the open scenario: one for each of its tables."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import streamlit as st

from railcharge.editing.draft import SET_ASIDE, Draft, editor_text, names, row_label, shown_columns
from railcharge.editing.idle import CHARGING_FIELDS, has_any, has_masses, is_in_money, unused_fields
from railcharge.editing.tables import Edits, edit_table
from railcharge.editing.topics import ALL, TOPICS, fields_by_topic
from railcharge.editing.track import (
    is_out_of_order,
    link_the_line,
    links_spanning,
    sort_by_km,
    split_link,
    unlinked,
)
from railcharge.files.cells import format_cell
from railcharge.model.features import WIRE_BY_THE_KM
from railcharge.model.fields import Column
from railcharge.model.names import listed
from railcharge.model.tables import MONEY_TABLES, TABLES, Table
from railcharge.results.prices import WHOSE_DEFAULTS
from railcharge.results.wording import counted
from railcharge.ui import state
from railcharge.ui.controls import choice, chosen, control
from railcharge.ui.plan.controls import WEIGHTS
from railcharge.ui.route.add_row import add_row_popover
from railcharge.ui.route.browser import guard_typing
from railcharge.ui.route.catalogue import catalogue_popover
from railcharge.ui.route.charging import show_charging
from railcharge.ui.route.dialogs import open_dialog
from railcharge.ui.route.mirrors import offer_round_trips
from railcharge.ui.route.presets import preset_popover
from railcharge.ui.route.profile import show_profile
from railcharge.ui.route.sheet import (
    OpenEditor,
    TableView,
    catch_up_button,
    drawn_draft,
    redraw_sheet,
    show_sheet,
)
from railcharge.ui.route.upload import REPLACE
from railcharge.ui.route.views import ROWS_AT_ONCE, legs_view, rows_view, waits_view
from railcharge.ui.text import plain
from railcharge.workspace.document import Document
from railcharge.workspace.workspace import Command, Workspace

_ROWS_HELP = "Tick a row and press Delete to remove it."
_ALL_INPUTS = "All inputs"
_MOST_OFFERS = 3
_POINTS_IN_VIEW = 1_000
TARIFF_HINT = (
    "Each price holds from its hour until the next row's. Rows with no station are for all that "
    "have no price of their own."
)


def show_editors() -> None:
    own: dict[str, Callable[[], object]] = {
        "Stations": _stations,
        "Trains": _trains,
        "Locomotives": _locomotives,
        "Charging": show_charging,
        "Waiting times": _waits,
        "Links": _links,
        "Legs": _legs,
        "Profile": _profile,
        "Wires": _wires,
        "Tariff": _tariff,
    }
    rows_first = sorted(TABLES.values(), key=lambda table: table.shape == "settings")
    others = {
        table.name.capitalize(): partial(
            _settings if table.shape == "settings" else show_table_editor, table
        )
        for table in rows_first
    }
    tabs = own | {title: show for title, show in others.items() if title not in own}

    def draw(title: str, key: str) -> None:
        hidden = set() if _shows_all() else _unused() - {title}
        shown = [each for each in tabs if each not in hidden]
        drawn = st.tabs(shown, default=title, key=key, on_change="rerun")
        # Only the open tab is drawn: each further grid would slow the browser after every edit.
        with drawn[shown.index(title)]:
            tabs[title]()

    with guarded_typing():
        choice("editor", "Stations", draw, tabs.__contains__)


@contextmanager
def guarded_typing() -> Iterator[None]:
    """Around a page's editor, so that it catches up with other tabs only between cells."""
    is_behind = drawn_draft() is not state.document().draft
    yield
    guard_typing()
    with st.container(gap=None):
        if is_behind:
            catch_up_button()


def all_inputs_toggle() -> None:
    def draw(on: bool, key: str) -> None:
        about = (
            "Also the tabs and columns that this scenario does not use: charging, the track's "
            "profile, wire, locomotives, loops, crews, a timetable, prices and budgets."
        )
        st.toggle(_ALL_INPUTS, on, key=key, help=about)

    choice(_ALL_INPUTS, False, draw)


def _shows_all() -> bool:
    return chosen(_ALL_INPUTS, False)


def _unused() -> set[str]:
    """The tabs of features that the scenario does not use."""
    draft = drawn_draft()
    used = {
        "Charging": any(has_any(draft, "trains", field) for field in CHARGING_FIELDS),
        "Profile": len(draft["profile"]) or has_masses(draft),
        "Locomotives": draft["locomotives"] or has_any(draft, "trains", "traction"),
        "Wires": draft["wires"] or any(has_any(draft, "settings", n) for n in WIRE_BY_THE_KM),
        "Tariff": draft["tariff"] or (is_in_money(draft) and draft["settings"].get("period_hours")),
        **{name.capitalize(): draft[name] for name in MONEY_TABLES},
    }
    return {title for title, is_used in used.items() if not is_used}


def _edit_button(label: str, command: Command, table: str) -> None:
    state.button(label, lambda space, seen: space.apply(seen, command, table), latest=True)


def show_table_editor(
    table: Table,
    about: str = "",
    beside: Callable[[OpenEditor], None] | None = None,
    layout: str = "",
) -> None:
    """A new ``layout`` has the grid drawn afresh, with the columns that then apply."""
    count, first_row = len(drawn_draft()[table.name]), 0
    if count > ROWS_AT_ONCE:
        starts = range(0, count, ROWS_AT_ONCE)

        def pages(start: int, key: str) -> None:
            label = f"The {ROWS_AT_ONCE:,} rows from"
            st.selectbox(label, starts, starts.index(start), lambda n: f"{n + 1:,}", key, width=200)

        first_row = choice(f"first of {table.name}", 0, pages, starts.__contains__)
    by_topic = partial(fields_by_topic, table=table.name, every_field=_shows_all())
    # It reads every row, so a table with no topics, such as a profile, waits for a new grid.
    topics = by_topic(drawn_draft()) if table.name in TOPICS else {}
    topic = _chosen_topic(table, list(topics)) if topics else ALL

    def view(draft: Draft) -> TableView:
        return rows_view(table.name, first_row, (topics or by_topic(draft))[topic], draft)

    sheet = show_sheet(f"{table.name}-{first_row}{layout}-{topic}{'-all' * _shows_all()}", view)
    with st.container(horizontal=True, vertical_alignment="center"):
        add_row_popover(table, topics.get(ALL) or list(sheet.view.columns))
        if beside:
            beside(sheet)
        st.caption(state.units().words(f"{about or table.help} {_ROWS_HELP}"))


def _chosen_topic(table: Table, titles: list[str]) -> str:
    def draw(title: str, key: str) -> None:
        st.pills(
            "Columns", titles, default=title, required=True, key=key, label_visibility="collapsed"
        )

    return choice(f"columns of {table.name}", titles[0], draw, titles.__contains__)


def _stations() -> None:
    draft = state.document().draft
    measured = any("km" in link for link in draft["links"])
    distances = " Distances are the lengths under Links, not these km." if measured else ""

    def order(sheet: OpenEditor) -> None:
        if is_out_of_order(draft):
            _edit_button(f"Sort by {state.units().post_word}", sort_by_km, "stations")
        elif not sheet.grid.in_order:
            st.button(
                "Show in route order",
                on_click=redraw_sheet,
                help="New stations are already on the route at their positions. Their rows "
                "stay where you typed them until you press this.",
            )

    about = f"A station can be built wherever it has a setup cost.{distances}"
    show_table_editor(TABLES["stations"], about, order)
    _show_unlinked(draft)


def _show_unlinked(draft: Draft) -> None:
    if not (stations := unlinked(draft)):
        return
    st.warning(plain(f"No track leads to {listed(stations)}. Add a link under Links."))
    offers = [
        (name, link) for name in stations[:_MOST_OFFERS] for link in links_spanning(draft, name)
    ]
    with st.container(horizontal=True):
        for name, link in offers[:_MOST_OFFERS]:
            label = plain(f"Or put {name} on the link {row_label('links', link)}")
            _edit_button(label, partial(split_link, link=link, station=name), "links")


def _trains() -> None:
    draft = drawn_draft()
    deciding = ("tonnes", "traction", "trailing_tonnes")
    layout = (
        f"-{row}{n}" for row, train in enumerate(draft["trains"]) for n in deciding if n in train
    )
    hauled = " Under Traction, write such as “2 Diesel + 1 Battery 7 MWh or 3-5 Battery 7 MWh”."

    def beside(_: OpenEditor) -> None:
        preset_popover()
        if not draft["locomotives"]:
            catalogue_popover("Use locomotives")

    show_table_editor(
        TABLES["trains"],
        "A train runs from the first station to the last unless you say otherwise. A round trip "
        "ends at its origin, with its turning point in Via. With a mass, its energy comes from the "
        "track. Under Charging (with All inputs on), make it repeat."
        + hauled
        * bool(draft["locomotives"]),
        beside,
        "".join(layout),
    )
    offer_round_trips()


def _locomotives() -> None:
    show_table_editor(
        TABLES["locomotives"],
        "What a train's Traction, under Trains, is chosen from. A diesel has an engine, a battery "
        "locomotive a battery, and a tender a battery but no power.",
        lambda _: catalogue_popover("The catalogue"),
    )


def _wires() -> None:
    draft = state.document().draft
    columns = shown_columns(draft, "settings")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for name in WIRE_BY_THE_KM:
            if name == "wire_cost_per_km" or name not in unused_fields(draft, "settings"):
                _setting("settings", columns[name])
        st.caption("With a price, the plan may wire any link that no row below covers.")
    show_table_editor(
        TABLES["wires"],
        "Overhead wire between two places drives the trains under it. A candidate needs a cost, "
        "and is built where that pays; for wire that stands already, set the status to existing.",
    )


def _tariff() -> None:
    def from_a_file(_: OpenEditor) -> None:
        label, icon = "From a file or a paste", ":material/upload:"
        st.button(label, icon=icon, on_click=open_dialog, args=(REPLACE,))

    show_table_editor(TABLES["tariff"], f"{TABLES['tariff'].help} {TARIFF_HINT}", from_a_file)


def _profile() -> None:
    show_profile()
    if len(drawn_draft()["profile"]) <= _POINTS_IN_VIEW or st.toggle("Show the points"):
        show_table_editor(TABLES["profile"])


def _waits() -> None:
    sheet = show_sheet("waits", waits_view)
    typed = sheet.grid.typed.cells.items()
    if any(
        text and not sheet.view.rows[row][t] for row, cells in typed for t, text in cells.items()
    ):
        st.warning("A wait that you typed does not count: that train does not call there midway.")
    with st.container(horizontal=True, vertical_alignment="center"):
        label, icon = "From a file or a paste", ":material/upload:"
        st.button(label, icon=icon, on_click=open_dialog, args=(REPLACE,))
        st.caption(
            "Hours that a train stands anyway, so charging then is no delay. Clear a cell to use "
            "the station's own planned wait. Empty cells are off a train's route, or at its ends."
        )
    _show_set_aside()


def _links() -> None:
    draft = state.document().draft
    if drawn_draft()["links"]:
        show_table_editor(
            TABLES["links"], "Each link is two-way track, and trains take the shortest way."
        )
        _show_unlinked(draft)
    else:
        st.write("The stations form one line, in their order. Only a network needs links.")
        _edit_button("Add branches or junctions", link_the_line, "links")


def _legs() -> None:
    if not (trains := names(drawn_draft(), "trains")):
        return
    picker = st.container(horizontal=True, vertical_alignment="bottom")
    train = choice(
        "train of legs",
        trains[0],
        lambda value, key: picker.selectbox(
            "Train", trains, trains.index(value), key=key, width=260
        ),
        trains.__contains__,
    )
    picker.caption(
        "An empty cell is worked out from the leg's length. Fill in what you know better, such "
        "as the energy of a climb."
    )
    show_sheet(f"legs-{trains.index(train)}", partial(legs_view, train))
    _show_set_aside()


def _show_set_aside() -> None:
    if not (rows := state.document().draft[SET_ASIDE]):
        return
    legs = listed([row_label("legs", row) for row in rows])
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            plain(
                f"What you gave for {counted(len(rows), 'leg')} that no train runs now is set "
                f"aside, and comes back with the train: {legs}."
            )
        )
        _edit_button("Forget them", lambda draft: draft | {SET_ASIDE: []}, "legs")


def _settings(table: Table) -> None:
    unused = set() if _shows_all() else unused_fields(state.document().draft, table.name)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for column in shown_columns(state.document().draft, table.name).values():
            if column.name not in ("objective", *WEIGHTS, *unused):
                {"flag": _flag, "choice": _one_of}.get(column.kind, _setting)(table.name, column)
    own = " A station's own figures replace these. The objective is on the Plan page."
    st.caption(
        table.help + {"settings": own, "economics": f" {WHOSE_DEFAULTS}"}.get(table.name, "")
    )


def _setting(table: str, column: Column) -> None:
    default = format_cell(column.default, column)

    def draw(text: str, key: str) -> None:
        st.text_input(column.title, text, key=key, help=column.help, width=210, placeholder=default)

    shown = editor_text(state.document().draft[table], column)
    control(f"{table}-{column.name}", shown, draw, partial(_set, table, column))


def _one_of(table: str, column: Column) -> None:
    def draw(value: str, key: str) -> None:
        at = column.choices.index(value) if value in column.choices else None
        st.selectbox(column.title, column.choices, at, key=key, help=column.help, width=210)

    shown = editor_text(state.document().draft[table], column)
    control(f"{table}-{column.name}", shown, draw, partial(_set, table, column))


def _set(table: str, column: Column, space: Workspace, seen: Document, given: object) -> Document:
    edits = Edits({0: {column.name: given}})
    return space.apply(seen, partial(edit_table, table=table, edits=edits), table)


def _flag(table: str, column: Column) -> None:
    def draw(ticked: bool, key: str) -> None:
        st.checkbox(column.title, ticked, key=key, help=column.help)

    ticked = state.document().draft[table].get(column.name) is True
    control(f"{table}-{column.name}", ticked, draw, partial(_set, table, column))
