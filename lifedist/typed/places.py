"""Where a part of a formula lies: a range, and a strand that gives its place in it."""

from dataclasses import dataclass

import sympy

from lifedist.typed.strands import Strand


@dataclass(frozen=True)
class Between:
    """The value (start + end * w) / (1 + w), where w = exp(z) is the strand's odds.

    Its distances from both ends keep their digits, however small they are.
    """

    strand: Strand
    start: sympy.Expr
    end: sympy.Expr

    def affine(self, factor: sympy.Expr, offset: sympy.Expr) -> "Between":
        ends = (offset + factor * end for end in (self.start, self.end))
        return Between(self.strand, *ends)


@dataclass(frozen=True)
class Beyond:
    """The value start + scale * exp(z)."""

    strand: Strand
    start: sympy.Expr
    scale: sympy.Expr

    def affine(self, factor: sympy.Expr, offset: sympy.Expr) -> "Beyond":
        return Beyond(self.strand, offset + factor * self.start, factor * self.scale)


@dataclass(frozen=True)
class Anywhere:
    """The value start + scale * z."""

    strand: Strand
    start: sympy.Expr
    scale: sympy.Expr

    def affine(self, factor: sympy.Expr, offset: sympy.Expr) -> "Anywhere":
        return Anywhere(self.strand, offset + factor * self.start, factor * self.scale)


Place = Between | Beyond | Anywhere
