"""What the paper's model leaves out."""

from dataclasses import replace

from railcharge.model.extensions import extensions_in_use
from railcharge.model.faults import Fault, InputError
from railcharge.model.scenario import Scenario


def beyond_the_paper(scenario: Scenario) -> list[Fault]:
    """The first use of each thing that it cannot model. The message says what that is."""
    uses = list(extensions_in_use(scenario))
    if any(has_mass := [train.tonnes is not None for train in scenario.trains]):
        what = "train with a mass, whose energy rises and falls along each leg"
        uses.append(Fault(what, "trains", has_mass.index(True), "tonnes"))
    return uses


def is_beyond_the_paper(scenario: Scenario) -> bool:
    return bool(beyond_the_paper(scenario))


def refuse_beyond_the_paper(scenario: Scenario, algorithm: str) -> None:
    advice = f"so {algorithm} cannot plan it; auto can"
    if uses := beyond_the_paper(scenario):
        raise InputError(
            [
                replace(use, message=f"the paper's model has no {use.message}, {advice}")
                for use in uses
            ]
        )
