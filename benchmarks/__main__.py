"""Prints the figures of docs/figures.md: ``python -m benchmarks [SECTION...]``."""

import sys
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from time import perf_counter

from benchmarks.instances import close_candidates, two_way, with_enough_chargers
from railcharge import check, solve
from railcharge.analysis.generator import generate
from railcharge.files.examples import load_example
from railcharge.files.read import Source, read
from railcharge.files.write import scenario_file
from railcharge.model.plan import Plan
from railcharge.model.scenario import Scenario
from railcharge.model.validate import with_settings

_SEEDS = range(1, 6)
_PLAN_HEADINGS = "Scenario", "Status", "Objective", "Proven gap", "Seconds"

Row = tuple[str, ...]


def checked(scenario: Scenario, algorithm: str = "auto", repeats: int = 1) -> Plan:
    plan = min((solve(scenario, algorithm) for _ in range(repeats)), key=lambda each: each.seconds)
    if breaches := check(scenario, plan):
        raise SystemExit(f"{scenario.name}: {breaches[0]}")
    return plan


def plan_row(title: str, plan: Plan) -> Row:
    return title, plan.status, f"{plan.objective:,.2f}", f"{plan.gap:.3%}", f"{plan.seconds:.2f}"


def against_pla() -> Iterator[Row]:
    yield "Places", "auto (ms)", "pla (s)", "Ratio", "Least ratio", "pla stopped", "auto dearer by"
    for places in (15, 25):
        scenarios = [generate(places, seed=seed) for seed in _SEEDS]
        pairs = [(checked(each, repeats=3), checked(each, "pla")) for each in scenarios]
        ratios = [pla.seconds / auto.seconds for auto, pla in pairs]
        stopped = sum(not pla.model or (pla.model.gap or 0) > 0.01 for _, pla in pairs)
        dearer = max((auto.objective or 0) / (pla.objective or 1) - 1 for auto, pla in pairs)
        yield (
            str(places),
            f"{1000 * median(auto.seconds for auto, _ in pairs):.1f}",
            f"{median(pla.seconds for _, pla in pairs):.1f}",
            f"{median(ratios):,.0f}",
            f"{min(ratios):,.0f}",
            f"{stopped} of {len(pairs)}",
            f"at most {max(0, dearer):.4%}",
        )


def long_lines() -> Iterator[Row]:
    yield *_PLAN_HEADINGS, "Note"
    short, long = (checked(with_enough_chargers(generate(n, 10)), repeats=3) for n in (100, 1000))
    yield *plan_row("100 places, 10 trains", short), ""
    yield (
        *plan_row("1,000 places, 10 trains", long),
        f"{long.seconds / short.seconds:.1f} times as long",
    )
    largest = with_enough_chargers(generate(1000, 50))
    plan = checked(largest)
    tracemalloc.start()
    solve(largest)
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    yield *plan_row("1,000 places, 50 trains", plan), f"{peak_mb:.0f} MB allocated at the peak"
    yield *plan_row("1,000 places, 10 trains", checked(generate(1000, 10))), "chargers as generated"


def close() -> Iterator[Row]:
    yield _PLAN_HEADINGS
    for places, trains, km in ((100, 10, 40), (200, 20, 100), (200, 20, 40), (400, 40, 40)):
        title = f"{places} places {km} km apart, {trains} trains"
        yield plan_row(title, checked(close_candidates(places, trains, km)))
    title = "300 places 150 km apart, 10 trains each way"
    yield plan_row(title, checked(two_way(close_candidates(300, 20, 150))))


def australia() -> Iterator[Row]:
    yield _PLAN_HEADINGS
    network = load_example("Australian interstate network")
    for weight in range(1, 11):
        yield plan_row(
            f"Delay weight {weight}", checked(with_settings(network, delay_weight=weight))
        )


def reading() -> Iterator[Row]:
    yield "File", "5,000 legs (s)", "50,000 legs (s)", "Ratio"
    for suffix in (".json", ".xlsx"):
        files = (Source(suffix, scenario_file(generate(n + 1, 50), suffix)) for n in (100, 1000))
        small, large = (_least_seconds(partial(read, [file])) for file in files)
        yield suffix, f"{small:.2f}", f"{large:.2f}", f"{large / small:.1f}"


def _least_seconds(work: Callable[[], object]) -> float:
    def once() -> float:
        start = perf_counter()
        work()
        return perf_counter() - start

    return min(once() for _ in range(3))


def main(names: list[str]) -> None:
    sections = {
        each.__name__: each for each in (against_pla, long_lines, close, australia, reading)
    }
    if not sections.keys() >= set(names):
        raise SystemExit(f"The sections are {', '.join(sections)}.")
    for name in names or sections:
        rows = sections[name]()
        headings = next(rows)
        print(f"\n{name}\n\n| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
        for row in rows:
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
