"""The trade-off between setup cost and delay."""

from railcharge.ui import state
from railcharge.ui.results import start_analysis
from railcharge.ui.what_if.trade_off import show_trade_off

start_analysis("Cost or delay?")

show_trade_off(state.scenario())
