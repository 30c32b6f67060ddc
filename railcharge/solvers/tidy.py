"""Of plans that cost the same, the one a planner would choose: nothing done to no purpose."""

from dataclasses import replace

from railcharge.model.decisions import Decisions, Schedule, used_stations
from railcharge.model.replay import walk
from railcharge.model.trips import Problem, Trip

_NEGLIGIBLE = 1e-12


def tidy(problem: Problem, decisions: Decisions, *, keep_unused: bool = False) -> Decisions:
    """Without zero-length charges, services of full batteries and stations that no train uses."""
    schedules = tuple(map(_tidy_schedule, problem.trips, decisions.schedules))
    stations = decisions.stations if keep_unused else used_stations(problem.trips, schedules)
    return Decisions(stations | problem.required, schedules)


def _tidy_schedule(trip: Trip, schedule: Schedule) -> Schedule:
    tidied = {}
    for at, (socs, _, _) in enumerate(walk(trip, schedule)):
        if service := schedule.get(at):
            charge_hours = {
                battery: hours
                for battery, hours in service.charge_hours.items()
                if hours > _NEGLIGIBLE and socs[battery] < 1 - _NEGLIGIBLE
            }
            swapped = tuple(b for b in service.swapped if socs[b] < 1 - _NEGLIGIBLE)
            if charge_hours or swapped:
                tidied[at] = replace(service, charge_hours=charge_hours, swapped=swapped)
    return tidied
