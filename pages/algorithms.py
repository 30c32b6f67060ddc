"""All four algorithms on the open scenario."""

from railcharge.ui import state
from railcharge.ui.research.algorithms import show_algorithms
from railcharge.ui.results import start_analysis

start_analysis("Compare algorithms")

show_algorithms(state.scenario())
