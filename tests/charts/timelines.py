"""A plan's timeline, as the pages draw it."""

from railcharge.charts.timeline import runs_timeline
from railcharge.operations.working import Working


def timeline(scenario, plan, trains=None, **options):
    working = Working(scenario, plan)
    runs = [run for run in working.runs if trains is None or run.label in trains]
    return runs_timeline(working, runs, **options)
