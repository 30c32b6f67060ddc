"""Which dialog is open. It is remembered, or a solve ending behind it would close it."""

from typing import NoReturn

import streamlit as st

_OPEN = "open dialog"


def open_dialog(name: str) -> None:
    st.session_state[_OPEN] = name


def opened_dialog() -> str | None:
    name: str | None = st.session_state.get(_OPEN)
    return name


def forget_dialog() -> None:
    st.session_state.pop(_OPEN, None)


def close_dialog() -> NoReturn:
    forget_dialog()
    st.rerun()
