"""A paper's order of its models, beside ours."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field

# AICs this close are a likelihood ratio of 1.05, and some papers print no finer.
TIE = 0.1


@dataclass(frozen=True)
class Ranking:
    """A paper's order of its models by AIC on one sample, beside ours.

    Models tie if their AICs differ by less than 0.1.

    Attributes
    ----------
    printed : tuple of str
        The models whose printed AIC belongs to this sample, best first.
    refitted : tuple of str
        All the models of the paper's table, best first at our maxima on this sample.
    best : str
        The best model once Weibull, gamma and lognormal have joined them.
    unranked : tuple of str
        The models whose printed AIC belongs to another list, or to an unknown one.
        If there are any, the paper's table ranks nothing, and nothing survives.
    aic : mapping
        The AIC at our maximum of every model, the classical ones included.
    """

    printed: tuple[str, ...]
    refitted: tuple[str, ...]
    best: str
    unranked: tuple[str, ...] = ()
    aic: Mapping[str, float] = field(default_factory=dict, compare=False, repr=False)

    def _beats(self, one: str, other: str) -> bool:
        if not self.aic:
            return self.refitted.index(one) < self.refitted.index(other)
        return self.aic[one] <= self.aic[other] - TIE

    @property
    def winners(self) -> tuple[str, ...]:
        """The paper's models that share first place at our maxima."""
        return tuple(m for m in self.refitted if not self._beats(self.refitted[0], m))

    @property
    def overall_winners(self) -> tuple[str, ...]:
        """`best`, and the models that tie with it."""
        tied = tuple(m for m in self.aic if not self._beats(self.best, m))
        return tied or (self.best,)

    @property
    def winner_survives(self) -> bool:
        """Whether the paper's best model still has first place, alone or in a tie."""
        return not self.unranked and self.printed[0] in self.winners

    @property
    def order_survives(self) -> bool:
        """Whether no model beats one that the paper put above it."""
        pairs = itertools.combinations(self.printed, 2)
        return not self.unranked and not any(self._beats(b, a) for a, b in pairs)
