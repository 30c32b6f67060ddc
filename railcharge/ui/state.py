"""The open scenario, as every page sees and changes it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import streamlit as st

from railcharge.model.scenario import Scenario
from railcharge.ui import visitor
from railcharge.ui.session import Session
from railcharge.ui.text import plain

_SESSION = "session"
_PICKER = "open_scenario"


@contextmanager
def session() -> Iterator[Session]:
    if _SESSION not in st.session_state:
        st.session_state[_SESSION] = Session(visitor.find_workspace())
    current: Session = st.session_state[_SESSION]
    with current.lock:
        yield current


def act(action: Callable[[Session], None]) -> None:
    """For a widget's callback: do something to the session."""
    with session() as current:
        action(current)


def scenario() -> Scenario:
    """The open scenario as it was when last valid. A newcomer gets the paper's example."""
    with session() as current:
        return current.version.scenario


def change(changed: Scenario) -> None:
    """Edit the open scenario. The edit is saved and can be undone."""
    with session() as current:
        current.change(changed)


def open_new(new: Scenario) -> None:
    """Save this as a scenario of its own and open it. The one that was open is kept."""
    with session() as current:
        current.open_new(new)


def saved_scenarios() -> dict[str, Scenario]:
    with session() as current:
        return current.scenarios()


def has_unfinished_edits() -> bool:
    """Whether the Route page holds edits that ``scenario()`` lacks, as they are not valid yet."""
    with session() as current:
        return bool(current.version.faults)


def sidebar() -> None:
    """Which scenario is open, a way to switch, and whatever stands in the way of saving."""
    # The container is always there, so that a message coming or going does not rebuild the page.
    with st.container(), session() as current:
        current.refresh()
        _show_messages(current)
        if visitor.is_shared():
            visitor.remember_visitor()
        with st.sidebar:
            _picker(current)
            _show_storage(current)


def _show_messages(current: Session) -> None:
    for document in current.unsaved.values():
        st.error(
            f"“{plain(document.version.scenario.name)}” could not be saved: "
            f"{plain(document.save_error)}. Your work is still here while this tab stays open. "
            "Download it from the Route page to be safe.",
            icon=":material/error:",
        )
    while current.notices:
        st.toast(plain(current.notices[0]), icon=":material/info:", duration="infinite")
        del current.notices[0]


def _picker(current: Session) -> None:
    paths = {name: path for path, name in current.names().items()}
    open_name = next(name for name, path in paths.items() if path == current.document.path)
    # Set on every run: a new page's picker is told its value only if that has just been set.
    st.session_state[_PICKER] = open_name
    st.selectbox("Scenario", list(paths), key=_PICKER, on_change=_switch, args=(paths,))


def _switch(paths: dict[str, Path]) -> None:
    if path := paths.get(st.session_state[_PICKER]):
        with session() as current:
            current.open(path)


def _show_storage(current: Session) -> None:
    if visitor.is_shared():
        st.caption(
            "Your scenarios are saved on the server, for this browser only. There is no login: "
            "if you clear your cookies you lose them, so download what matters."
        )
    elif not current.unsaved:
        st.caption("Changes are saved on this computer as you make them.")
    for entry in current.workspace.entries():
        if entry.damage:
            file = entry.path.name if visitor.is_shared() else str(entry.path)
            st.warning(plain(f"{file} cannot be opened, and is left as it is: {entry.damage}."))
