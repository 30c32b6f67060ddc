"""Whose workspace a browser gets: the planner's own, or one under a key kept in a cookie."""

import ipaddress
import os

import streamlit as st

from railcharge.ui import workspace

COOKIE = "railcharge_workspace"
_COOKIE_SECONDS = 400 * 24 * 3600  # the longest that browsers allow


def is_shared() -> bool:
    """Whether people at other machines can reach this server."""
    if os.environ.get("RAILCHARGE_SHARED", "") not in ("", "0"):
        return True
    address = st.get_option("server.address")
    try:
        return not ipaddress.ip_address(address).is_loopback
    except ValueError:
        return bool(address != "localhost")


def find_workspace() -> workspace.Workspace:
    return workspace.visitor_workspace(_key()) if is_shared() else workspace.own_workspace()


def remember_visitor() -> None:
    """Streamlit can read cookies but not set them, so the browser does."""
    cookie = f"{COOKIE}={_key()}; Path=/; Max-Age={_COOKIE_SECONDS}; SameSite=Lax"
    secure = "(location.protocol === 'https:' ? '; Secure' : '')"
    script = f"<script>document.cookie = '{cookie}' + {secure}</script>"
    st.html(script, unsafe_allow_javascript=True)


def _key() -> str:
    if COOKIE not in st.session_state:
        given = st.context.cookies.get(COOKIE)
        known = workspace.is_visitor_key(given)
        st.session_state[COOKIE] = given if known else workspace.new_visitor_key()
    return str(st.session_state[COOKIE])
