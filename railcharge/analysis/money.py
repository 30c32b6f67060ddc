"""The delay weight in money: an hour's delay on every run, for life, as capital today."""

from dataclasses import dataclass

_WEEKS_A_YEAR = 365 / 7
_MILLION = 1e6


@dataclass(frozen=True)
class Finance:
    """``trains_a_week`` is what one unit of ``runs`` stands for. Costs fall at each year's end."""

    trains_a_week: float = 7
    life_years: float = 20
    discount_rate: float = 0.07

    @property
    def discounted_runs(self) -> float:
        rate, years = self.discount_rate, self.life_years
        annuity_years = (1 - (1 + rate) ** -years) / rate if rate else years
        return self.trains_a_week * _WEEKS_A_YEAR * annuity_years

    def delay_weight(self, train_hour_cost: float, cost_weight: float) -> float:
        return cost_weight * train_hour_cost * self.discounted_runs / _MILLION

    def train_hour_cost(self, delay_weight: float, cost_weight: float) -> float:
        """What these weights imply. ``cost_weight`` must be above 0."""
        return delay_weight / self.delay_weight(1.0, cost_weight)
