"""How the plan changes as one input does."""

from railcharge.ui import state
from railcharge.ui.results import start_analysis
from railcharge.ui.what_if.sensitivity import show_sensitivity

start_analysis("What if inputs change?")

show_sensitivity(state.scenario())
