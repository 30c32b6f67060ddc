"""What every page shares: the navigation, the sidebar, and how a chart is shown."""

from typing import Any

import streamlit as st

from railcharge.files.examples import APP_ROOT
from railcharge.ui import background, state

# Each section's pages: the file in pages/, which is also the page's link, and its title.
SECTIONS = {
    "Plan": {"plan": "Plan", "route": "Route"},
    "What if": {
        "sites": "Why not here?",
        "trade_off": "Cost or delay?",
        "sensitivity": "What if inputs change?",
        "resilience": "What if a station fails?",
        "site_load": "What grid connection?",
        "compare": "Which scenario?",
    },
    "Research": {"algorithms": "Compare algorithms", "study": "The paper's study"},
}
_HOME = "plan"
_ROUTED = "routed"
# A table's own export would let a name such as =1+1 run as a formula. The pages offer safe ones.
_HIDE_EXPORT = '<style>button[aria-label="Download as CSV"] {display: none}</style>'
# Streamlit fetches an emoji or a named icon for the browser's tab from another host.
_TAB_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16">'
    '<rect width="16" height="16" rx="3" fill="#007A5A"/>'
    '<path d="M9 2 4 9h3.5L7 14l5-7H8.5z" fill="white"/></svg>'
)


def navigation() -> st.Page:
    """Draw the navigation, and return the page that the browser asked for."""
    st.session_state[_ROUTED] = True
    st.set_page_config(page_icon=_TAB_ICON, layout="wide")
    home = st.Page(APP_ROOT / "pages" / f"{_HOME}.py", title="Plan", url_path="home", default=True)
    sections = {
        section: [
            home if name == _HOME else st.Page(APP_ROOT / "pages" / f"{name}.py", title=title)
            for name, title in pages.items()
        ]
        for section, pages in SECTIONS.items()
    }

    def go_home() -> None:
        st.switch_page(home, query_params=st.query_params.to_dict())

    # The default page answers only at the root, so its own link needs a page that leads there.
    sections["Plan"].append(st.Page(go_home, title="Plan", url_path=_HOME, visibility="hidden"))
    return st.navigation(sections, expanded=True)


def start_page(title: str) -> None:
    """The first line of every page. It names the browser's tab; the page draws its own heading."""
    if _ROUTED not in st.session_state:
        # Until a server has seen st.navigation, a link to a file in pages/ skips app.py.
        navigation()
        st.rerun()
    st.set_page_config(f"{title} · railcharge")
    st.html(_HIDE_EXPORT)
    state.sidebar()
    background.cancel_outdated(state.scenario())


def is_dark() -> bool:
    return st.context.theme.type == "dark"


def show_chart(figure: Any, key: str, *, clickable: bool = False) -> list[int]:
    """Draw a figure from ``railcharge.charts``. Its text takes the colour of the page's theme.

    If it is ``clickable``, returns the places in its first trace of the points clicked.
    """
    config = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d"]}
    if not clickable:
        st.plotly_chart(figure, key=key, config=config)
        return []
    event = st.plotly_chart(
        figure, key=key, config=config, on_select="rerun", selection_mode="points"
    )
    return [p["point_index"] for p in event["selection"]["points"] if p["curve_number"] == 0]
