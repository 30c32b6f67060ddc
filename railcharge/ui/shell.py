"""What every page shares: the navigation and the sidebar."""

from pathlib import Path
from typing import NoReturn

import streamlit as st

from railcharge.files.examples import APP_ROOT
from railcharge.ui import sidebar, state, visitor
from railcharge.ui.connection import guard_connection
from railcharge.ui.contents import PAGE_OF, PAGES, REDIRECTS, SECTIONS, VIEWS
from railcharge.ui.edit_bar import show_edit_bar
from railcharge.ui.tab import this_tab
from railcharge.workspace.document import Document

_HOME = "plan"
_POLL_SECONDS = 2
# A table's own export would let a name such as =1+1 run as a formula. The pages offer safe ones.
# A download's button is disabled while its file is being made.
_STYLE = """<style>
button[aria-label="Download as CSV"] {display: none}
[data-testid="stBottomBlockContainer"] {padding-block: .4rem; border-top: 1px solid #8884}
.st-key-edit-bar p {font-size: .87rem}
.st-key-edit-bar [data-testid="stMarkdown"] p {max-height: 15vh; overflow-y: auto}
@media (min-width: 1000px) {[data-testid="stMainBlockContainer"] {padding-inline: 2.5rem}}
[data-testid="stDownloadButton"]:has(button:disabled)::after {
  content: "Making the file. A large one can take a minute."; display: block; font-size: .87rem}
[data-testid="stHorizontalBlock"]:has(> div > .stMetric) {row-gap: .25rem}
[data-testid="stTable"] td * {white-space: inherit}
@media (max-width: 640px) {[data-testid="stTable"] table {min-width: 52rem}}
.st-key-pages {gap: .35rem}
.st-key-pages [data-testid="stCaptionContainer"] {margin: .4rem 0 0}
.st-key-pages [data-testid="stCaptionContainer"] p {margin-bottom: .1rem}
.st-key-views {border-bottom: 1px solid #8884; column-gap: 1.5rem; row-gap: 0}
.st-key-views [data-testid="stElementContainer"] {margin: 0}
.st-key-views a {background: none; border-radius: 0; margin: 0; padding: .2rem 0}
.st-key-views a * {font-weight: 400}
.st-key-open-view a {box-shadow: 0 3px #009E73}
.st-key-open-view a * {font-weight: 600}
</style>"""
# Streamlit fetches an emoji or a named icon for the browser's tab from another host.
_TAB_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16">'
    '<rect width="16" height="16" rx="3" fill="#007A5A"/>'
    '<path d="M9 2 4 9h3.5L7 14l5-7H8.5z" fill="white"/></svg>'
)


def navigation() -> st.Page:
    """The page that the browser asked for."""
    this_tab().routed = True
    st.set_page_config(page_icon=_TAB_ICON, layout="wide")
    pages = [
        st.Page(_file(_HOME), title="Plan", url_path="home", default=True),
        # The default page answers only at the root, so its own link needs a page that leads there.
        st.Page(lambda: _lead_to(_HOME), title="Plan", url_path=_HOME),
        *(st.Page(_file(page.name), title=page.title) for page in PAGES if page.name != _HOME),
        *(st.Page(_file(name), title=VIEWS[view].title) for name, view in REDIRECTS.items()),
    ]
    return st.navigation(pages, position="hidden")


def redirect(name: str) -> NoReturn:
    """The whole of a file in pages/ whose view is on another page."""
    _route()
    _lead_to(REDIRECTS[name])


def _lead_to(view: str) -> NoReturn:
    given = {name: st.query_params.get_all(name) for name in st.query_params}
    st.switch_page(_file(PAGE_OF[view].name), query_params=given | state.view_query(view))


def _file(name: str) -> Path:
    return APP_ROOT / "pages" / f"{name}.py"


def _route() -> None:
    """Until a server has seen st.navigation, a link to a file in pages/ skips app.py."""
    if not this_tab().routed:
        navigation()
        st.rerun()


def start_page(name: str) -> str:
    """The first line of every page. It names the browser's tab, and gives the view to draw."""
    _route()
    document = state.begin(view := state.linked_view(name))
    st.set_page_config(f"{VIEWS[view].title} · {document.name if document else 'railcharge'}")
    st.html(_STYLE)
    with st.sidebar:
        sidebar.show_picker()
        _show_pages()
        sidebar.show_storage()
        if visitor.is_shared():
            visitor.remember_visitor()
        guard_connection()
        _follow_workspace(state.linked_id() or "", document, state.workspace().labels())
    if document is None:
        sidebar.show_missing()
        st.stop()
    show_edit_bar(document)
    return view


def show_tabs(open_view: str) -> None:
    """They are links, so that a view has an address and Back returns to the one before."""
    if len(views := PAGE_OF[open_view].views) == 1:
        return
    with st.container(key="views", horizontal=True, gap="medium"):
        for name, view in views.items():
            with st.container(key="open-view" if name == open_view else None, width="content"):
                state.page_link(name, view.title)


def _show_pages() -> None:
    """Streamlit's own menu would drop the scenario from the link."""
    with st.container(key="pages", gap=None):
        for section, pages in SECTIONS.items():
            st.caption(section)
            with st.container(gap="xsmall"):
                for page in pages:
                    state.page_link(page.name, page.title, width="stretch")


@st.fragment(run_every=_POLL_SECONDS)
def _follow_workspace(drawn_id: str, drawn: Document | None, labels: dict[str, str]) -> None:
    """Catch up with other tabs. Polling also makes the browser ask for the page anew after a lost
    connection, where it would otherwise go on showing controls that the server has forgotten.
    """
    space = state.workspace()
    if space.documents().get(drawn_id) != drawn or space.labels() != labels:
        state.redraw(drawn_id)


def is_dark() -> bool:
    return st.context.theme.type == "dark"
