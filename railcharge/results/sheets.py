"""What a controller and a yard work from: the train graph, working timetables and work sheets."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate

import pandas as pd

from railcharge.charts.train_graph.figure import LANDSCAPE_PX, train_graph
from railcharge.model.clock import Times, minutes
from railcharge.model.plan import Plan, TrainStop
from railcharge.model.scenario import Scenario
from railcharge.operations.corridors import corridors
from railcharge.operations.working import BatteryJob, Timing, Working, WorkingRun
from railcharge.results.section import Section
from railcharge.results.wording import counted

GRAPH, TIMETABLE, STATION_WORK = "Train graph", "Working timetable", "Station work"
CLASH = "Trains together need more than a station has"
REMEDY = "Plan the trains as a daily timetable (period_hours 24), so that they take turns."
_MOST_GRAPHS = 6
# With more, the report has each train's first run, and leaves the stations' sheets to the workbook.
_MOST_RUNS_PRINTED, _MOST_JOBS_PRINTED = 12, 100
# More take seconds to put into words, and the terminal shows only the first few.
_MOST_STOPS_IN_TERMINAL = 50_000

_CHARGES = "Consists' charge (%)"

_Row = dict[str, object]


def graph_lead(working: Working) -> str:
    wraps = " One that outlasts the period comes back in on the left."
    lead = "Each line is a run, with its booked path dotted behind it."
    return lead + wraps * bool(working.plan.period_hours)


def timetable_lead(working: Working) -> str:
    return (
        "Each place where a train stands. Booked times have the planned waits and no delay. "
        f"{consists_note(working)}{_days_note(working.times)}"
    )


def consists_note(working: Working, carried: str = "Consist 1 is next to the locomotive.") -> str:
    """What a consist is, for trains that carry batteries and for those with locomotives."""
    hauled = "A train's battery locomotives count as one consist."
    kinds = {bool(run.trip.consist) for run in working.runs}
    return " ".join([carried] * (kinds != {True}) + [hauled] * (True in kinds))


def work_lead(working: Working) -> str:
    period = working.plan.period_hours
    shared = any((job.battery.chargers or 1) > 1 for jobs in working.jobs.values() for job in jobs)
    return (
        "A charge lasts from plugging in to unplugging, and a swap from lifting off to lifting on. "
        "A spare is free again when the battery taken off has been refilled. "
        + "A train on several chargers has a row for each, with an equal part of the energy. "
        * shared
        + (f"The work repeats every {period:g} h." if period else "Each train runs once.")
    )


def clash_lines(working: Working) -> list[str]:
    nouns = {"charger": "chargers", "spare": "spare batteries"}
    return [
        f"“{each.station}” needs {each.used} {nouns[each.noun]} at once, and has {each.limit}."
        for each in working.clashes
    ]


def working_timetable(working: Working, runs: Sequence[WorkingRun], *, brief: bool) -> pd.DataFrame:
    """A row for each place where a run stands. A ``brief`` one has all the charges in one cell."""
    frame = pd.DataFrame(
        _which(working, run, brief)
        | _timing_cells(working.times, run, timing)
        | _charges(run, timing.stop, brief)
        for run in runs
        for timing in run.stands
    )
    # A shorter train's gaps would turn the last consists' whole percentages into fractions.
    return frame if brief else frame.astype({n: "Int64" for n in frame if str(n).endswith("(%)")})


def station_work(working: Working, stations: Sequence[str], *, brief: bool) -> pd.DataFrame:
    """A row for each battery that is served, in order of time."""
    frame = pd.DataFrame(
        {"Station": station}
        | _which(working, working.runs[job.run], brief)
        | _job_cells(working, job)
        | {"Note": _note(working, station, job)}
        for station in stations
        for job in working.jobs[station]
    )
    return frame if frame["Note"].any() else frame.drop(columns="Note")


def graphs(scenario: Scenario, plan: Plan) -> Iterator[Section]:
    working = Working(scenario, plan)
    for corridor in corridors(working.problem)[:_MOST_GRAPHS] if plan.trains else ():
        figure = partial(train_graph, working, corridor, None, LANDSCAPE_PX)
        lead, along = graph_lead(working), corridor.title
        yield Section(GRAPH, lead, figure=figure, subtitle=along, landscape=True)


def sheets_in_workbook(scenario: Scenario, plan: Plan) -> Iterator[Section]:
    working = Working(scenario, plan)
    if runs := working.runs:
        frame = working_timetable(working, runs, brief=False)
        starts = tuple(accumulate(len(run.stands) for run in runs[:-1]))
        yield Section(TIMETABLE, timetable_lead(working), frame, page_starts=starts)
    if jobs := working.jobs:
        frame = station_work(working, list(jobs), brief=False)
        starts = tuple(accumulate(map(len, jobs.values())))[:-1]
        yield Section(STATION_WORK, work_lead(working), frame, page_starts=starts)


def sheets_in_report(scenario: Scenario, plan: Plan) -> Iterator[Section]:
    working = Working(scenario, plan)
    runs, lead = working.runs, timetable_lead(working)
    if len(runs) > max(_MOST_RUNS_PRINTED, len(working.first_runs)):
        runs, lead = working.first_runs, f"Each train's first run; the workbook has all. {lead}"
    for run in runs:
        frame = working_timetable(working, [run], brief=True).drop(columns="Train")
        yield Section(TIMETABLE, lead, frame, subtitle=run.label)
    if (count := sum(map(len, working.jobs.values()))) > _MOST_JOBS_PRINTED:
        yield Section(STATION_WORK, f"The workbook has the {count:,} charges and swaps.")
        return
    for station in working.jobs:
        frame = station_work(working, [station], brief=True).drop(columns="Station")
        yield Section(STATION_WORK, work_lead(working), frame, subtitle=station)


def stops_in_terminal(scenario: Scenario, plan: Plan) -> Iterator[Section]:
    """On the clock, the working timetable; or else only the stops where a train is served."""
    working = Working(scenario, plan)
    times, runs = working.times, working.first_runs
    whose = "each train"
    if len(runs) > 1 and sum(len(run.planned.stops) for run in runs) > _MOST_STOPS_IN_TERMINAL:
        runs, whose = runs[:1], f"the first of {len(runs):,} trains"
    lead = f"For {'the first run' if plan.period_hours else 'one run'} of {whose}."
    if runs and times.on_clock:
        frame = working_timetable(working, runs, brief=True).drop(columns=_CHARGES, errors="ignore")
        # A line has no room for more.
        stands = [(run, stop) for run in runs for stop, _, _ in run.stands]
        frame["Train"] = [run.train for run, _ in stands]
        frame["Work"] = [
            "; ".join(_services(stop)) or _crew_text(run, stop) or "wait" * bool(stop.wait)
            for run, stop in stands
        ]
        yield Section("Stops", lead + _days_note(times), frame.drop(columns="Late out (min)"))
    elif rows := [
        (run.label, stop.station, stop.arrive, stop.depart, stop.delay, _service_text(stop, times))
        for run in runs
        for stop in run.planned.stops
        if stop.served
    ]:
        headings = ["Train", "Station", "Arrive (h)", "Depart (h)", "Delay (h)", "Consists"]
        yield Section("Stops", lead, pd.DataFrame(rows, columns=headings))


def _services(stop: TrainStop) -> dict[str, float]:
    """Such as ``charge 1, 2``, with its longest hours."""
    services = {}
    if chargers := stop.batteries[0].chargers:
        return {f"charge on {counted(chargers, 'charger')}": stop.batteries[0].hours}
    for action in ("swap", "charge"):
        numbered = enumerate(stop.batteries, start=1)
        if hours := {n: battery.hours for n, battery in numbered if battery.action == action}:
            services[f"{action} {', '.join(map(str, hours))}"] = max(hours.values())
    return services


def _service_text(stop: TrainStop, times: Times) -> str:
    return "; ".join(f"{what} for {times.duration(h)}" for what, h in _services(stop).items())


def _crew_text(run: WorkingRun, stop: TrainStop) -> str:
    return "change crew" * run.changes_crew(stop)


def _days_note(times: Times) -> str:
    return " +1 is the day after the first." if times.on_clock and not times.names_days else ""


def _which(working: Working, run: WorkingRun, brief: bool) -> _Row:
    if brief or not working.plan.period_hours:
        return {"Train": run.label}
    return {"Train": run.train, "Run": working.times.cell(run.planned.stops[0].depart)}


def _timing_cells(times: Times, run: WorkingRun, timing: Timing) -> _Row:
    """A run has no arrival at its origin, and at its end a departure only after a turnaround."""
    stop, booked_arrive, booked_depart = timing
    comes = stop is not run.planned.stops[0]
    goes = stop is not run.planned.stops[-1] or stop.depart > stop.arrive
    wait = f"wait {times.duration(stop.wait)}" if stop.wait else ""
    work = "; ".join(filter(None, (wait, _crew_text(run, stop), _service_text(stop, times))))
    return {
        "Place": stop.station,
        f"Booked arrive{times.unit}": times.cell(booked_arrive) if comes else None,
        f"Booked depart{times.unit}": times.cell(booked_depart) if goes else None,
        f"Planned arrive{times.unit}": times.cell(stop.arrive) if comes else None,
        f"Planned depart{times.unit}": times.cell(stop.depart) if goes else None,
        "Late in (min)": minutes(stop.arrive) - minutes(booked_arrive),
        "Late out (min)": minutes(stop.depart) - minutes(booked_depart),
        "Work": work[:1].upper() + work[1:],
    }


def _charges(run: WorkingRun, stop: TrainStop, brief: bool) -> _Row:
    if not run.trip.has_battery:
        return {}
    socs = [(round(100 * b.soc_arrive), round(100 * b.soc_depart)) for b in stop.batteries]
    if brief:
        texts = (f"{came}" if came == left else f"{came}→{left}" for came, left in socs)
        return {_CHARGES: ", ".join(texts)}
    return {
        f"Consist {consist} {way} (%)": percent
        for consist, both in enumerate(socs, start=1)
        for way, percent in zip(("in", "out"), both, strict=True)
    }


def _job_cells(working: Working, job: BatteryJob) -> _Row:
    times, lap_hours, kw = working.times, working.lap_hours(job), job.battery.kw
    return {
        "Consist": job.consist,
        "Unit": f"{job.noun.capitalize()} {job.unit}",
        f"Plug in or lift off{times.unit}": times.cell(job.start, lap_hours),
        f"Unplug or lift on{times.unit}": times.cell(job.end, lap_hours),
        **({"At most (kW)": round(kw / (job.battery.chargers or 1))} if kw else {}),
        "Energy (kWh)": round(job.energy_kwh),
        f"Free again{times.unit}": times.cell(job.free, lap_hours),
    }


def _note(working: Working, station: str, job: BatteryJob) -> str:
    if job.unit > (built := working.units[station, job.noun].built):
        return f"No such {job.noun}: the station has {built}. {REMEDY}"
    if job.next_period_unit:
        return f"It is {job.noun} {job.next_period_unit} on the next period's sheet."
    return ""
