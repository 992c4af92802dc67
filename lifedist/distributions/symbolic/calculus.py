"""Derivatives as products by the chain rule, and the logarithm of such a product."""

from collections import defaultdict
from collections.abc import Collection
from functools import lru_cache
from itertools import count

import sympy
from sympy import Add, Expr, Mul, S, Symbol, exp, gamma, log

from lifedist.distributions.symbolic.algebra import (
    complement,
    exponential,
    factored,
    logarithm,
    power,
    product,
    size,
    tidied,
)


@lru_cache(maxsize=4096)
def derivative(expression: Expr, variable: Symbol) -> Expr:
    """The derivative, with the common factors of every sum taken out."""
    if not expression.has(variable):
        return S.Zero
    if expression == variable:
        return S.One
    if expression.is_Add:
        return factored(derivative(term, variable) for term in expression.args)
    if expression.is_Mul:
        return factored(
            product(expression / factor, derivative(factor, variable))
            for factor in expression.args
        )
    if expression.is_Pow:
        return _of_power(expression, variable)
    if isinstance(expression, log):
        return _relative(expression.args[0], variable)
    if isinstance(expression, sympy.Piecewise):
        return sympy.Piecewise(
            *((derivative(value, variable), test) for value, test in expression.args)
        )
    return factored(
        product(_partial(expression, place), derivative(argument, variable))
        for place, argument in enumerate(expression.args)
        if argument.has(variable)
    )


def _relative(value: Expr, variable: Symbol) -> Expr:
    """The derivative of log(value)."""
    return factored(
        product(derivative(factor, variable), 1 / factor)
        for factor in Mul.make_args(value)
    )


def _of_power(expression: Expr, variable: Symbol) -> Expr:
    base, exponent = expression.args
    inner = derivative(base, variable)
    if (base.is_Mul and inner.has(variable)) or exponent.has(variable):
        through_base = product(exponent, _relative(base, variable))
        through_exponent = product(derivative(exponent, variable), logarithm(base))
        return product(expression, factored([through_base, through_exponent]))
    return product(exponent, base ** (exponent - 1), inner)


def _partial(call: Expr, place: int) -> Expr:
    """A function's derivative in one argument.

    The shapes of the incomplete gamma and beta functions need an integral.
    """
    if isinstance(call, sympy.lowergamma | sympy.uppergamma):
        (a, z), t = call.args, _unused_symbol(call)
        is_lower = isinstance(call, sympy.lowergamma)
        if place == 1:
            return (1 if is_lower else -1) * power(z, a - 1) * exponential(-z)
        below = sympy.Integral(t ** (a - 1) * exp(-t) * log(t), (t, 0, z))
        return below if is_lower else gamma(a) * sympy.digamma(a) - below
    if isinstance(call, sympy.betainc_regularized):
        a, b, _, z = call.args
        constant = gamma(a + b) / (gamma(a) * gamma(b))
        if place == 3:
            return constant * power(z, a - 1) * power(complement(z), b - 1)
        t = _unused_symbol(call)
        integrand = t ** (a - 1) * (1 - t) ** (b - 1) * log([t, 1 - t][place])
        mean = sympy.digamma(call.args[place]) - sympy.digamma(a + b)
        return constant * sympy.Integral(integrand, (t, 0, z)) - mean * call
    if isinstance(call, sympy.Abs):
        return sympy.sign(call.args[0])
    if isinstance(call, sympy.sign):
        return S.Zero
    return tidied(call.fdiff(place + 1))


def _unused_symbol(expression: Expr) -> Symbol:
    taken = {symbol.name for symbol in expression.free_symbols}
    names = (f"t_{i}" if i else "t" for i in count())
    return Symbol(next(name for name in names if name not in taken))


def log_of_product(density: Expr, positive: Collection[Expr]) -> Expr:
    """log(density) as a sum. Factors that may be negative stay in one logarithm."""
    terms, unsigned = [], []
    for factor in Mul.make_args(density):
        base, exponent = (factor, S.One) if factor.is_Number else factor.as_base_exp()
        if not exponent.is_Integer or base in positive or _is_positive(base):
            terms.append(exponent * logarithm(base))
        else:
            unsigned.append(factor)
    return Add(*terms, logarithm(Mul(*unsigned)))


def _is_positive(value: Expr) -> bool:
    constant, rest = value.as_coeff_Add()
    if isinstance(-constant * rest, exp) and abs(constant) == 1:
        return bool((-constant * (-constant * rest).exp).is_positive)  # as 1 - exp(-x)
    return bool(value.is_positive)


def term_by_term(total: Expr, variable: Symbol) -> Expr:
    """The derivative of a log density, left as a sum."""
    terms = []
    for term in Add.make_args(total):
        constant, varying = term.as_independent(variable, as_Add=False)
        if isinstance(varying, log):
            terms += [
                product(constant, _relative(factor, variable))
                for factor in Mul.make_args(varying.args[0])
            ]
        else:
            terms += [
                product(term / factor, derivative(factor, variable))
                for factor in Mul.make_args(term)
            ]
    return _like_terms_joined(Add(*terms))


def _like_terms_joined(total: Expr) -> Expr:
    """(a - 1)/b + 1/b as a/b."""
    multiples = defaultdict(list)
    for term in Add.make_args(total):
        plain, rest = sympy.sift(
            Mul.make_args(term), lambda f: bool(f.is_polynomial()), binary=True
        )
        multiples[Mul(*rest)].append(Mul(*plain))
    terms = []
    for rest, each in multiples.items():
        apart = Add(*(multiple * rest for multiple in each))
        content, joined = Add(*each).as_content_primitive()
        terms.append(min(content * rest * joined, apart, key=size))
    return Add(*terms)
