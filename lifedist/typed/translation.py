"""From a formula to the strand that gives its log-odds.

Every part of the formula is given a `Place`: a range, known in symbols, and a strand
for its position in that range. Adding a constant or multiplying by one changes only
the range, so 1 - u, or a division by alpha - 1, costs no arithmetic and no digits.
A function turns one position into another by a map that does not cancel. Where the
variable enters a sum or a product more than once, the strands meet in a `Ratio`.
"""

from collections.abc import Callable

import sympy
from sympy import S, cos, log, pi, sin

from lifedist.typed import maps
from lifedist.typed.algebra import as_powers, atoms, is_rational, size
from lifedist.typed.functions import BetaInc, GammaInc, Phi
from lifedist.typed.meetings import Form, Meeting, Weaver
from lifedist.typed.places import Anywhere, Between, Beyond, Place
from lifedist.typed.probes import Probes
from lifedist.typed.strands import Strand

_MOST_MONOMIALS = 48  # beyond this a sum or product is translated piece by piece
_WAVES = (sympy.sin, sympy.cos, sympy.tan, sympy.cot)


class Translator:
    """Translates expressions in one variable, which lies between `low` and `high`."""

    def __init__(
        self, variable: sympy.Symbol, low: sympy.Expr, high: sympy.Expr, probes: Probes
    ) -> None:
        self._variable, self._probes, self._sign = variable, probes, probes.sign
        self._weaver = Weaver(probes)
        self._then = self._weaver.then
        own = self._weaver.variable
        self._places: dict[sympy.Expr, Place] = {
            variable: Beyond(own, low, S.One)
            if high.is_infinite
            else Between(own, low, high)
        }

    def log_odds(self, probability: sympy.Expr) -> Strand:
        """The strand whose z is log(probability / (1 - probability))."""
        place = self._place(probability)
        if isinstance(place, Between):
            ends = place.start, place.end
            if ends == (0, 1):
                return place.strand
            if ends == (1, 0):
                return self._then(place.strand, maps.FLIP)
        return self._meeting(probability).between(S.Zero, S.One).strand

    def _logarithm(self, positive: sympy.Expr) -> Strand:
        """The strand whose z is log(positive)."""
        place = self._place(positive)
        if isinstance(place, Beyond) and (place.start, self._sign(place.scale)) == (
            0,
            1,
        ):
            return self._then(place.strand, maps.SHIFT, log(place.scale))
        return self._meeting(positive).beyond(S.Zero, 1).strand

    def _itself(self, part: sympy.Expr) -> Strand:
        """The strand whose z is the part's value."""
        place = self._place(part)
        if isinstance(place, Anywhere) and self._sign(place.scale):
            return self._weaver.linear(place.strand, place.scale, place.start)
        return self._meeting(part).anywhere().strand

    def _place(self, part: sympy.Expr) -> Place:
        if part not in self._places:
            self._places[part] = self._tidied(self._new_place(part))
        return self._places[part]

    def _tidied(self, place: Place) -> Place:
        """With an end that is 0 or 1 in disguise written as such."""

        def plain(end: sympy.Expr) -> sympy.Expr:
            return next((n for n in (S.Zero, S.One) if self._probes.equal(end, n)), end)

        if isinstance(place, Between):
            return Between(place.strand, plain(place.start), plain(place.end))
        return type(place)(place.strand, plain(place.start), place.scale)

    def _new_place(self, part: sympy.Expr) -> Place:
        x = self._variable
        if not part.has(x):
            raise ArithmeticError(f"a part of it only seems to depend on {x}")
        if part.is_Add or part.is_Mul:
            constant, rest = part.as_independent(x, as_Add=part.is_Add)
            if rest != part:
                change = (S.One, constant) if part.is_Add else (constant, S.Zero)
                return self._place(rest).affine(*change)
        if part.is_Pow:
            return self._power(part)
        if is_rational(part) or part.func in _WAVES:
            return self._meeting(part).place()
        *shapes, last = part.args
        if any(shape.has(x) or self._sign(shape) != 1 for shape in shapes):
            raise ValueError(f"in {part}, the shapes must be positive and free of {x}")
        rules: dict[type, Callable[[], Place]] = {
            sympy.exp: lambda: self._exp(last),
            sympy.log: lambda: self._log(last),
            sympy.atan: lambda: self._arctan(last),
            Phi: lambda: self._normal(last),
            GammaInc: lambda: self._unit(self._logarithm(last), maps.GAMMA, *shapes),
            BetaInc: lambda: self._unit(self.log_odds(last), maps.BETA, *shapes),
        }
        if part.func not in rules:
            raise ArithmeticError(f"{part} has a corner")
        return rules[part.func]()

    def _unit(self, strand: Strand, last: maps.Map, *constants: sympy.Expr) -> Place:
        return Between(self._then(strand, last, *constants), S.Zero, S.One)

    def _power(self, power: sympy.Expr) -> Place:
        base, exponent = power.args
        if not exponent.is_Integer:
            return self._exp(
                exponent * log(base, evaluate=not base.has(self._variable))
            )
        if exponent != -1:
            for sign in (1, -1):
                if self._is_positive(self._place(base).affine(S(sign), S.Zero)):
                    size = self._exp(exponent * log(sign * base, evaluate=False))
                    return size.affine(sign**exponent, S.Zero)
        if not is_rational(power):
            raise ArithmeticError(f"{power} is a high power of what may change sign")
        return self._meeting(power).place()

    def _is_positive(self, place: Place) -> bool:
        if isinstance(place, Between):
            return {self._sign(place.start), self._sign(place.end)} <= {0, 1}
        if isinstance(place, Beyond):
            return self._sign(place.start) in (0, 1) and self._sign(place.scale) == 1
        return False

    def _exp(self, exponent: sympy.Expr) -> Place:
        place = self._place(exponent)
        start = sympy.exp(place.start)
        if isinstance(place, Between):
            strand = self._then(place.strand, maps.POISSON, place.start - place.end)
            return Between(strand, start, sympy.exp(place.end))
        if isinstance(place, Beyond) and (sign := self._sign(place.scale)):
            strand = self._then(place.strand, maps.SHIFT, log(sign * place.scale))
            strand = self._then(strand, maps.TO_ODDS)
            return (
                Beyond(strand, start, start)
                if sign > 0
                else Between(strand, start, S.Zero)
            )
        return Beyond(self._itself(exponent), S.Zero, S.One)

    def _log(self, argument: sympy.Expr) -> Place:
        place = self._place(argument)
        if not self._is_positive(place):
            place = self._meeting(argument).place()
        if not self._is_positive(place) or (
            isinstance(place, Beyond) and place.start == 0
        ):
            return Anywhere(self._logarithm(argument), S.Zero, S.One)
        strand, start = place.strand, place.start
        if not isinstance(place, Between):
            strand = self._then(strand, maps.SHIFT, log(place.scale / start))
            return Beyond(self._then(strand, maps.TO_CUMHAZARD), log(start), S.One)
        end = place.end
        if self._sign(start) == 0:
            strand, start, end = self._then(strand, maps.FLIP), end, start
        if self._sign(end) == 0:
            return Beyond(self._then(strand, maps.TO_CUMHAZARD), log(start), -S.One)
        strand = self._then(strand, maps.LOGARITHM, log(end) - log(start))
        return Between(strand, log(start), log(end))

    def _normal(self, argument: sympy.Expr) -> Place:
        place = self._place(argument)
        if isinstance(place, Beyond) and place.start == 0 and self._sign(place.scale):
            # Half of a normal distribution: 2 Phi(u) - 1 = gammainc(1/2, u^2 / 2).
            strand = self._weaver.linear(place.strand, S(2), log(place.scale**2 / 2))
            strand = self._then(strand, maps.GAMMA, S.Half)
            return Between(strand, S.Half, S(int(self._sign(place.scale) == 1)))
        return self._unit(self._itself(argument), maps.NORMAL)

    def _arctan(self, argument: sympy.Expr) -> Place:
        """The angle of a sum of two vectors, of which w weighs the second."""
        place = self._place(argument)
        start = sympy.atan(place.start)
        if isinstance(place, Between):
            end, second = sympy.atan(place.end), 1 + place.end**2
        elif isinstance(place, Beyond) and (sign := self._sign(place.scale)):
            end, second = sign * pi / 2, place.scale**2
        else:  # atan(u) = 2 atan(exp(asinh(u))) - pi / 2
            strand = self._then(self._itself(argument), maps.STRETCH, S(2))
            strand = self._then(self._then(strand, maps.ARCSINH), maps.ANGLES, pi / 2)
            return Between(strand, -pi / 2, pi / 2)
        balance = (log(second) - log(1 + place.start**2)) / 2
        strand = self._then(place.strand, maps.SHIFT, balance)
        return Between(
            self._then(strand, maps.ANGLES, self._size(end - start)), start, end
        )

    def _size(self, constant: sympy.Expr) -> sympy.Expr:
        sign = self._sign(constant)
        return sign * constant if sign else sympy.Abs(constant, evaluate=False)

    def _wave(self, call: sympy.Expr, form: Form) -> sympy.Expr:
        """A sine, cosine or their quotient, as a rational function of some odds."""
        angle = call.args[0]
        place = self._place(angle)
        half = (
            self._size(place.end - place.start) / 2
            if isinstance(place, Between)
            else pi
        )
        if isinstance(place, Between) and self._sign(pi - half) == 1:
            # exp(i angle / 2) points along exp(i start / 2) + w exp(i end / 2).
            w = form.odds(self._then(place.strand, maps.SINES, half))
            start, end = place.start, place.end
            sine, cosine = (
                f(start) + 2 * f((start + end) / 2) * w + f(end) * w**2
                for f in (sin, cos)
            )
            length = 1 + 2 * cos(half) * w + w**2
        else:
            sine, cosine = (
                form.of(Anywhere(self._weaver.sine(self._itself(a)), S.Zero, S.One))
                for a in (angle, angle + pi / 2)
            )
            length = S.One
        quotients = sine / length, cosine / length, sine / cosine, cosine / sine
        return quotients[_WAVES.index(call.func)]

    def _meeting(self, part: sympy.Expr) -> Meeting:
        """The part as a rational function of the odds of the strands within it."""
        x, form = self._variable, Form(self._weaver)
        powers = as_powers([atom for atom in atoms(part) if atom.has(x)])
        whole = _replaced(
            part,
            {
                atom: (
                    self._wave(unit, form)
                    if unit.func in _WAVES
                    else form.of(self._place(unit))
                )
                ** n
                for atom, (unit, n) in powers.items()
            },
        )
        if size(whole, form.symbols) <= _MOST_MONOMIALS:
            return form.meeting(whole)
        form = Form(self._weaver)
        if part.is_Pow:
            return form.meeting(form.of(self._place(part.base)) ** part.exp)
        varying = [argument for argument in part.args if argument.has(x)]
        middle = len(varying) // 2
        pieces = [
            part.func(*some) for some in (varying[:middle], varying[middle:]) if some
        ]
        constants = [argument for argument in part.args if not argument.has(x)]
        return form.meeting(
            part.func(*constants, *(form.of(self._place(p)) for p in pieces))
        )


def _replaced(part: sympy.Expr, forms: dict[sympy.Expr, sympy.Expr]) -> sympy.Expr:
    """The part with each of its atoms in `forms` replaced, and nothing within them."""
    if part in forms or not is_rational(part):
        return forms.get(part, part)
    return part.func(*(_replaced(argument, forms) for argument in part.args))
