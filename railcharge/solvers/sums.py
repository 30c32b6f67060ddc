"""Sums of a programme's variables, so that a rule reads as its equation."""

import math
from collections.abc import Iterable, Sequence

from railcharge.solvers.linear import LinearProgramme

Values = Sequence[float]  # a solution, by variable


class Sum(dict[int, float]):
    """Each variable's coefficient, by its number. No operator changes a sum in place."""

    __slots__ = ()

    def __add__(self, other: "Sum") -> "Sum":
        return Sum(self).gaining(other)

    def __sub__(self, other: "Sum") -> "Sum":
        return Sum(self).gaining(other, -1.0)

    def __mul__(self, factor: float) -> "Sum":
        return Sum({x: factor * entry for x, entry in self.items()} if factor else ())

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> "Sum":
        return self * (1 / divisor)

    def gaining(self, other: "Sum", factor: float = 1.0) -> "Sum":
        """Itself, changed."""
        for x, entry in other.items():
            self[x] = self.get(x, 0.0) + factor * entry
        return self

    def at(self, values: Values) -> float:
        return sum((entry * values[x] for x, entry in self.items()), 0.0)


ZERO = Sum()


def total(sums: Iterable[Sum]) -> Sum:
    whole = Sum()
    for each in sums:
        whole.gaining(each)
    return whole


class SumProgramme:
    """A mixed-integer programme that is written in sums. A constant is a multiple of ``one``."""

    def __init__(self) -> None:
        self.programme, self.whole = LinearProgramme(), list[int]()
        self.one = self.amount(1, lower=1)

    def amount(self, upper: float = math.inf, lower: float = 0.0) -> Sum:
        return Sum({self.programme.variable(lower, upper): 1.0})

    def count(self, upper: float = 1, lower: float = 0.0) -> Sum:
        self.whole += (variable := self.amount(upper, lower))
        return variable

    def at_most(self, less: Sum, more: Sum = ZERO, *, equal: bool = False) -> None:
        if terms := [(x, entry) for x, entry in (less - more).items() if abs(entry) > 1e-9]:
            self.programme.row(terms, equal=equal)

    def exactly(self, one: Sum, other: Sum) -> None:
        self.at_most(one, other, equal=True)
