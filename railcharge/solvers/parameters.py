"""Every tuning value of ``auto``. They trade time for quality: none can make a bound false."""

import os
from dataclasses import dataclass
from typing import NamedTuple

from railcharge.solvers.subgradient import Rounds

_ROUNDS, _HEAVY_ROUNDS = Rounds(160, 0.9, 0.06, 0.3), Rounds(400, 0.7, 0.03, 0.9)


class Effort(NamedTuple):
    """How hard the general pricer works on one train."""

    cells: int  # of total charge, for the cost to go
    beam_width: int  # labels kept at a stop, for the schedule
    refinement_labels: int  # refining gives up beyond this many labels, shared among the stops
    aggregation_cells: int = 0  # for each battery; 0 for no aggregation
    aggregation_labels: int = 0  # at a stop, beyond which it settles for proving less
    aggregation_aim: float = 1.0  # the share of the gap to close; the last of it takes most labels


@dataclass(frozen=True)
class Parameters:
    """Pass other values as ``Session(scenario, parameters=Parameters(...))``."""

    # The search as a whole.
    fast_paths: bool = True
    """Without them the general method does everything, which lets the two referee each other."""
    large_stops: int = 1000
    """A scenario with more stops in all is large: it gets subgradient rounds before branching."""
    large_stops_by_battery: int = 30
    """Or with more stops that serve trains which must be followed battery by battery."""
    large_wires: int = 8
    """Or with more candidate wires."""
    large_gap: float = 1e-3
    """The default gap of a large scenario with trips that are not plain."""
    large_taper_gap: float = 5e-3
    """And with a taper on several batteries, which the sweep's bound takes as one."""
    large_stops_in_money: int = 100
    """Under money, a scenario with more stops that serve has the default gap below."""
    large_gap_in_money: float = 5e-3
    tie_break_share: float = 1e-6
    """How much a weight of 0 counts, beside the other, in the search that breaks ties."""
    block_trains: int = 10
    """The most trains priced together. More give a tighter bound from slower pricing."""
    long_route_stops: int = 60
    """With more, trains that the sweep nearly solves are priced together, before each is alone."""
    report_seconds: float = 0.5
    """The least time between two reports of the same plan."""
    report_share: float = 0.05
    """The most of the time that may go on replaying plans for reports."""
    remembered_plans: int = 100
    """A session offers this many of its latest plans to each solve."""
    remembered_columns: int = 4
    """And it keeps this many of a block's best columns for each of the block's stops."""

    kernel_load_seconds: float = 0.6
    """The compiled loops are loaded once the plain ones have taken this long."""

    # The sweep. Its time goes with labels times trains.
    sweep_quick_pairs: int = 200
    """Labels times trains kept at a stop when any good answer will do."""
    sweep_wide_pairs: int = 6000
    """The same for a better plan, where the bound has fallen short."""
    sweep_pricing_labels: int = 400
    """Labels at a stop beyond which a block's bound is no longer exact."""
    sweep_proof_pairs: int = 50_000
    """Labels times trains beyond which the bound of a scenario's only route is not."""
    sweep_proof_time_share: float = 0.92
    """That bound's share of the time left."""
    probing_stops: int = 60
    """On a single route of up to this many stops, each station's choice is tried in reverse."""

    # One train.
    quick_labels: int = 32
    """Labels kept at a stop by a fast path when any good answer will do."""
    exact_labels: int = 150
    """Labels beyond which a fast path drops some, and the cost to go gives the bound instead."""
    efforts: tuple[Effort, ...] = (
        Effort(384, 24, 600),
        Effort(1536, 80, 4000, 50, 30_000, 0.72),
        Effort(4096, 250, 30_000, 80, 200_000, 0.8),
        Effort(16384, 800, 200_000, 140, 900_000, 0.86),
    )
    """The whole search tree is done at one effort, then what is still open at the next."""
    relaxation_cells: int = 256
    """For the cost to go, where it is all of a train's pricing."""
    exact_cells_factor: int = 8
    """Where the total charge tells all, the cost to go has this many times an effort's cells."""
    most_cells: int = 2_000_000
    """Cells times steps: for memory, a long trip gets fewer."""
    beam_targets: int = 4
    """Levels to charge to, for each label that the beam keeps."""
    beam_corners: int = 24
    """The most places further on to which the beam tries charging just enough."""
    whole_wires: int = 5
    """The most wires on a trip of which every combination is tried."""
    short_trip_stops: int = 6
    """Up to this many stops that serve, a fast path is tried first however odd they are."""
    cuts_to_try: int = 8
    """Whole swaps at which to try cutting a trip in two."""
    undecided_time_share: float = 0.005
    """Of the time left, for trying every choice of batteries where the beam finds no way."""
    polish_time_share: float = 0.05
    """Of the time left, for better schedules on the best plan's stations, at each effort."""
    aggregation_positions: int = 6
    """Up to this many batteries, aggregation knows each by its position; beyond, by its rank."""
    aggregation_box_cells: tuple[float, float] = (0.5, 8)
    """States merge when they are within this many cells of each other: by position, and by rank."""
    refinement_choices: int = 70
    """With more ways to choose batteries at a stop, there is no refining."""
    refinement_first_box: float = 0.1
    """States within this of each other, in batteries, merge in the first round."""
    refinement_split: int = 3
    """Each round cuts intervals of charge, and boxes, this many ways."""
    refinement_rounds: int = 14
    refinement_finest_share: float = 2e-6
    """Of the prices paid: labels multiply if delay that counts for less than this is refined."""

    # Branch and price.
    pricing_threads: int = min(4, os.cpu_count() or 1)
    """Blocks that are priced side by side, where pricing is slow. Each takes its own memory."""
    dual_smoothing: float = 0.7
    """The share of the best prices so far in the next ones tried. The master's own swing wildly."""
    light_dual_smoothing: float = 0.2
    """The same for a small master with exact pricing, whose duals settle by themselves."""
    rounds_between_plans: int = 15
    """How often the master's solution is rounded to a plan."""
    diving_share: float = 0.6
    """The tree goes on with a node's child while that is within this share of the gap."""
    relaxed_time_share: float = 0.4
    """Of the time left, for the search on single trains' relaxations."""
    tailing_off: float = 0.1
    """Branch once pricing can lift a node's bound by less than this share of what it lacks."""
    pricing_tolerance: float = 0.2
    """Pricing may leave open this share of what it could still add to a node's bound."""
    final_tolerance: float = 0.3
    """And it may always leave open this share of the gap asked for."""

    # Subgradient rounds.
    rounds: Rounds = _ROUNDS
    heavy_rounds: Rounds = _HEAVY_ROUNDS
    """For long blocks of many trains, on which branch and price would get nowhere in the time."""
    heavy_links: int = 1000
    """Such a block has more links than this, times its trains."""
    rounds_between_borrowings: int = 4
    """How often such a block's choice of stations is tried on the plan, stretch by stretch."""

    @property
    def beam_only(self) -> Effort:
        return self.efforts[0]._replace(refinement_labels=0)

    def cells_for(self, cells: int, steps: int) -> int:
        return min(cells, max(16, self.most_cells // steps))
