"""The few rewritings that keep a formula as a person would write it.

Each takes a bounded time, unlike `sympy.simplify`. They rely on the formula being
real, so that whatever stands under a logarithm or a fractional power is positive.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from math import prod

import sympy
from sympy import Add, Expr, Mul, S, exp, log

# A product, as the rational power of each (base, symbolic part of its exponent).
_Powers = dict[tuple[Expr, Expr], Expr]
# A sum is multiplied out, in the hope that it collapses, up to this many terms.
_MOST_TERMS = 60
# Factorising a polynomial beyond this size is slow, and seldom shortens it.
_MOST_TERMS_TO_FACTOR = 12
_HIGHEST_DEGREE = 8


@lru_cache(maxsize=4096)
def size(expression: Expr) -> int:
    """The number of symbols, numbers and operations in it."""
    return 1 + sum(map(size, expression.args))


def _hides_sign(factor: Expr) -> bool:
    """Whether it is an even power of something that may be negative."""
    return bool(factor.is_Pow and factor.exp.is_even and not factor.base.is_positive)


def _split_exponential(term: Expr) -> tuple[Expr, Expr]:
    """u and the rest, for a term that is exp(u) times the rest."""
    taken, left = sympy.sift(
        Mul.make_args(term), lambda factor: isinstance(factor, exp), binary=True
    )
    return Add(*(factor.exp for factor in taken)), Mul(*left)


def power(base: Expr, exponent: Expr) -> Expr:
    """base ** exponent, with a power of a power made one."""
    if isinstance(base, exp):
        return exp(Add(*(base.exp * term for term in Add.make_args(exponent))))
    if base.is_Pow and not _hides_sign(base):
        return base.base ** (base.exp * exponent)
    if base.is_Mul and not exponent.is_Integer:
        taken, left = _split_exponential(base)
        if taken != 0:
            return power(exp(taken), exponent) * power(left, exponent)
        if exponent.could_extract_minus_sign() and sympy.denom(base) != 1:
            return (1 / base) ** -exponent
    return base**exponent


def logarithm(value: Expr) -> Expr:
    """log(value), with exponentials and an outer power taken out."""
    taken, left = _split_exponential(value)
    if left.is_Pow and not _hides_sign(left):
        return taken + left.exp * logarithm(left.base)
    return taken + log(left)


def exponential(value: Expr) -> Expr:
    """exp(value), with each multiple of a logarithm turned into a power."""
    return product(*map(_exponential_of_term, Add.make_args(value)))


def _exponential_of_term(term: Expr) -> Expr:
    for factor in Mul.make_args(term):
        if isinstance(factor, log):
            return power(factor.args[0], term / factor)
    for factor in Mul.make_args(term):
        if factor.is_Add and any(map(_is_multiple_of_log, factor.args)):
            return power(exponential(factor), term / factor)
    return exp(term)


def _is_multiple_of_log(term: Expr) -> bool:
    return any(isinstance(factor, log) for factor in Mul.make_args(term))


def tidied(expression: Expr) -> Expr:
    """The expression with `power` and `logarithm` applied throughout."""
    return expression.replace(
        lambda part: part.is_Pow or isinstance(part, log),
        lambda part: power(*part.args) if part.is_Pow else logarithm(*part.args),
    )


def _powers(term: Expr) -> _Powers:
    found: _Powers = defaultdict(lambda: S.Zero)
    for factor in Mul.make_args(term):
        base, exponent = (factor, S.One) if factor.is_Number else factor.as_base_exp()
        if base is not S.Exp1:
            exponent = sympy.expand_mul(exponent, deep=False)
        for part in Add.make_args(exponent):
            multiple, symbolic = part.as_coeff_Mul(rational=True)
            found[base, symbolic] += multiple
    return found


def _from_powers(powers: _Powers) -> Expr:
    exponents: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
    for (base, symbolic), multiple in powers.items():
        exponents[base] += multiple * symbolic
    return Mul(*(base**exponent for base, exponent in exponents.items()))


def product(*factors: Expr) -> Expr:
    """The product, in which each base appears once."""
    powers = _powers(Mul(*factors))
    for base, symbolic in list(powers):
        multiple = powers[base, symbolic]
        if base.is_Add and symbolic == 1 and multiple.is_Integer:
            opposite = -base
            if any(b == opposite and n for (b, _), n in powers.items()):
                powers[opposite, S.One] += powers.pop((base, symbolic))
                powers[S.NegativeOne, S.One] += multiple
                powers[base, symbolic] = S.Zero
    factors = Mul.make_args(_from_powers(powers))
    return _signs_absorbed(
        Mul(*(f for each in factors for f in _without_content(each)))
    )


def _without_content(factor: Expr) -> list[Expr]:
    """6 - 6 a as 6 and 1 - a, which SymPy keeps apart in a longer product."""
    base, exponent = factor.as_base_exp()
    if not (base.is_Add and exponent.is_Integer) or any(
        abs(term.as_coeff_Mul()[0]) == 1 for term in base.args
    ):
        return [factor]
    return [part**exponent for part in base.primitive()]


def _signs_absorbed(term: Expr) -> Expr:
    """-a (b - 1) as a (1 - b)."""
    if term.is_Mul and term.as_coeff_Mul()[0].is_negative:
        for factor in term.args:
            if factor.is_Add and any(t.as_coeff_Mul()[0] < 0 for t in factor.args):
                return Mul(-term / factor, -factor)
    return term


def factored(terms: Iterable[Expr]) -> Expr:
    """The sum of the terms, as their common factors times what is left."""
    total = Add(*terms)
    if not total.is_Add:
        return total
    parts = [term.as_coeff_Mul() for term in _with_like_exponentials(total.args)]
    each = [_powers(rest) for _, rest in parts]
    keys = dict.fromkeys(key for powers in each for key in powers)
    common = {key: _shared(key, [powers[key] for powers in each]) for key in keys}
    left = Add(
        *(
            number * _from_powers({key: powers[key] - common[key] for key in keys})
            for (number, _), powers in zip(parts, each, strict=True)
        )
    )
    return product(_from_powers(common), min(left, _collapsed(left), key=size))


def _with_like_exponentials(terms: Iterable[Expr]) -> Iterator[Expr]:
    """The terms, with exponentials that are equal also written alike."""
    seen: list[Expr] = []
    for exponent, rest in sorted(
        map(_split_exponential, terms), key=lambda p: size(p[0])
    ):
        alike = (
            other
            for other in seen
            if other.free_symbols == exponent.free_symbols
            and _collapsed(other - exponent) == 0
        )
        seen.append(exponent if exponent in seen else next(alike, exponent))
        yield rest * exp(seen[-1])


def _shared(key: tuple[Expr, Expr], multiples: list[Expr]) -> Expr:
    """How much of a factor to take out: denominators go, but 1 - exp(-x) stays."""
    if key[1] == 1 and key[0] is not S.Exp1:
        return min(multiples)
    return min(multiples, key=abs) if min(multiples) * max(multiples) > 0 else S.Zero


def _collapsed(total: Expr) -> Expr:
    """A sum multiplied out and factorised, or as it is if that would take long."""
    names: dict[Expr, Expr] = defaultdict(sympy.Dummy)

    def polynomial(part: Expr) -> Expr:
        if part.is_Rational:
            return part
        if part.is_Add:
            return Add(*map(polynomial, part.args))
        factors = []
        for (base, symbolic), multiple in _powers(part).items():
            if base.is_Rational and symbolic == 1 and multiple.is_Integer:
                factors.append(base**multiple)
            elif base.is_Add and symbolic == 1 and multiple.is_Integer:
                factors.append(polynomial(base) ** multiple)
            else:
                unit = base ** (symbolic * sympy.sign(multiple) / multiple.q)
                factors.append(names[unit] ** abs(multiple.p))
        return Mul(*factors)

    above, below = polynomial(total).as_numer_denom()
    if _count_terms(above) > _MOST_TERMS:
        return total
    above = sympy.expand(above)
    if len(Add.make_args(above)) <= _MOST_TERMS_TO_FACTOR and all(
        part.exp <= _HIGHEST_DEGREE for part in above.atoms(sympy.Pow)
    ):
        above = sympy.factor(above)
    units = {name: unit for unit, name in names.items()}
    return product((above / below).xreplace(units))


def _count_terms(polynomial: Expr) -> int:
    """At least as many terms as it has when multiplied out."""
    if polynomial.is_Pow:
        return _count_terms(polynomial.base) ** min(int(polynomial.exp), _MOST_TERMS)
    counts = map(_count_terms, polynomial.args)
    return sum(counts) if polynomial.is_Add else prod(counts)


def cancelled(term: Expr) -> Expr:
    """A product, with a sum in it put over one denominator where that shortens it."""
    for factor in Mul.make_args(term):
        base, exponent = factor.as_base_exp()
        if base.is_Add and exponent.is_Integer:
            other = product(term / factor, factored(base.args) ** exponent)
            term = min(term, other, key=size)
    return term


def complement(probability: Expr) -> Expr:
    """1 - probability."""
    for factor in Mul.make_args(probability):
        rest = probability / factor
        if isinstance(factor, sympy.erfc) and rest == S.Half:
            return sympy.erfc(product(-factor.args[0])) / 2
        is_lower = isinstance(factor, sympy.lowergamma)
        if is_lower and rest == 1 / sympy.gamma(factor.args[0]):
            return rest * sympy.uppergamma(*factor.args)
    plain = 1 - probability
    if plain.is_Add and any(_divides_by_sum(term) for term in plain.args):
        joined = factored(plain.args)
        # One fraction is worth a little length, as it cancels in the hazard.
        return joined if size(joined) <= size(plain) + 4 else plain
    return plain


def _divides_by_sum(term: Expr) -> bool:
    return any(f.is_Pow and f.base.is_Add and f.exp == -1 for f in Mul.make_args(term))
