"""A scenario with only some of its trains, or with others in their place."""

from collections.abc import Iterator, Sequence

from railcharge.model.runs import choices_that_run
from railcharge.model.scenario import Scenario, Train
from railcharge.model.traction import with_traction


def only_trains(scenario: Scenario, trains: Sequence[Train]) -> Scenario:
    names = {train.name for train in trains}
    legs = tuple(leg for leg in scenario.legs if leg.train in names)
    return scenario.model_copy(update={"trains": tuple(trains), "legs": legs})


def with_trains(scenario: Scenario, parts: Sequence[Scenario]) -> Scenario:
    """The scenario with the trains of these others, and their legs, in place of its own."""
    trains = tuple(train for part in parts for train in part.trains)
    legs = tuple(leg for part in parts for leg in part.legs)
    return scenario.model_copy(update={"trains": trains, "legs": legs})


def each_alone(scenario: Scenario) -> Iterator[Scenario]:
    return (only_trains(scenario, [train]) for train in scenario.trains)


def each_choice(alone: Scenario) -> list[Scenario]:
    """The one train behind each choice of traction that does not stall, or else as it is."""
    (train,) = alone.trains
    choices = choices_that_run(alone, train)
    return [with_traction(alone, {train.name: choice}) for choice in choices] or [alone]
