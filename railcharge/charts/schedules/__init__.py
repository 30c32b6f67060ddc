"""The parts of the timeline: the Gantt chart and the state of charge."""
