"""Where to build, and what each train does at each stop."""

from railcharge.charts.route_map import route_map
from railcharge.ui import state
from railcharge.ui.shell import show_chart, start_page

start_page("Plan")
show_chart(route_map(state.scenario()), "map")
