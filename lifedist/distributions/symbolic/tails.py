"""The CDF and survival function that a baseline or generator leads to.

The two are carried side by side, so that neither is written as 1 minus the other
when it has a form of its own.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

import sympy
from sympy import Expr, Mul, S, exp

from lifedist.distributions import steps
from lifedist.distributions.symbolic.algebra import (
    complement,
    exponential,
    logarithm,
    power,
    product,
    tidied,
)
from lifedist.distributions.symbolic.recording import NoFormula, Recorder, number

# A `Component`. Its module imports this one, and so cannot be imported here.
Component = Any
_MOST_DERIVATIVES = 3  # tried by l'Hôpital's rule


class Tails(NamedTuple):
    cdf: Expr
    sf: Expr


# What passes between two steps: any real value, or the log-odds of known tails.
_State: TypeAlias = Expr | Tails


def _from_cdf(cdf: Expr) -> Tails:
    return Tails(cdf, complement(cdf))


def _value(state: _State) -> Expr:
    if not isinstance(state, Tails):
        return state
    if isinstance(state.sf, exp):
        return sympy.log(1 / state.sf - 1)
    if isinstance(state.cdf, exp):
        return -sympy.log(1 / state.cdf - 1)
    return logarithm(product(state.cdf, 1 / state.sf))


def _tails(state: _State) -> Tails:
    if isinstance(state, Tails):
        return state
    above = below = S.One
    for factor in Mul.make_args(exponential(state)):
        base, exponent = factor.as_base_exp()
        top, bottom = sympy.fraction(base)
        if bottom.is_Add and bottom + top == 1:  # a power of the odds
            above, below = above * power(top, exponent), below * power(bottom, exponent)
        elif exponent.could_extract_minus_sign() and base is not S.Exp1:
            below /= factor
        else:
            above *= factor
    return Tails(above / (above + below), below / (above + below))


def _poisson(state: _State, lam: Expr) -> Tails:
    if lam == 0:
        return _tails(state)
    tilted, whole = exp(-lam * _tails(state).cdf), exp(-lam)
    if lam.is_negative:
        return Tails((tilted - 1) / (whole - 1), (whole - tilted) / (whole - 1))
    return Tails((1 - tilted) / (1 - whole), (tilted - whole) / (1 - whole))


def _transmute(state: _State, a: Expr) -> Tails:
    cdf, sf = _tails(state)
    return Tails(cdf * (1 + a * sf), sf * (1 - a * cdf))


def _mix_in_gamma(state: _State, log_odds: Expr) -> Expr:
    w = exponential(_value(state))
    return sympy.log(w - sympy.log(1 + w / (1 + exponential(-log_odds))))


def _normal(state: _State) -> Tails:
    return _from_cdf(sympy.erfc(product(-_value(state) / sympy.sqrt(2))) / 2)


def _birnbaum_saunders(state: _State, shape: Expr) -> Tails:
    half = _value(state) / 2
    return _normal((exponential(half) - exponential(-half)) / shape)


def _inverse_gaussian(state: _State, log_shape: Expr) -> Tails:
    w, shape = exponential(_value(state)), exponential(log_shape)
    root = sympy.sqrt(shape / w)
    early, reflected = _normal(root * (w - 1)), _normal(root * (w + 1))
    extra = exp(2 * shape) * reflected.sf
    return Tails(early.cdf + extra, early.sf - extra)


def _gamma(state: _State, a: Expr) -> Tails:
    return _from_cdf(sympy.lowergamma(a, exponential(_value(state))) / sympy.gamma(a))


def _beta(state: _State, a: Expr, b: Expr) -> Tails:
    cdf, sf = _tails(state)
    incomplete = sympy.betainc_regularized
    return Tails(incomplete(a, b, 0, cdf), incomplete(b, a, 0, sf))


# By the name in `Step.closed_form`.
_CLOSED_FORMS: dict[str, Callable[..., _State]] = {
    "poisson": _poisson,
    "transmute": _transmute,
    "mix_in_gamma": _mix_in_gamma,
    "normal": _normal,
    "birnbaum_saunders": _birnbaum_saunders,
    "inverse_gaussian": _inverse_gaussian,
    "gamma": _gamma,
    "beta": _beta,
}


def _after(step: steps.Step, state: _State, recorder: Recorder) -> _State:
    if step is steps.flip:
        return Tails(state.sf, state.cdf) if isinstance(state, Tails) else -state
    if step is steps.to_log_cumhazard:
        return sympy.log(-logarithm(_tails(state).sf))
    if step is steps.from_log_cumhazard:
        sf = exponential(-exponential(_value(state)))
        return Tails(1 - sf, sf)
    if step.closed_form:
        name, *arguments = step.closed_form
        return _CLOSED_FORMS[name](state, *map(recorder.read, arguments))
    return recorder.read(step.forward(recorder.symbol(_value(state)))[0])


def _by_steps(component: Component, state: _State, names: Mapping[str, Expr]) -> Tails:
    recorder = Recorder()
    for step in component.steps(recorder.symbols(names)):
        state = _after(step, state, recorder)
    return _tails(state)


def _as_typed(component: Component, inner: _State, names: Mapping[str, Expr]) -> Tails:
    cdf = component.definition.typed.cdf
    own = {symbol.name: symbol for symbol in cdf.free_symbols}
    swaps = {}
    for argument, source in component.sources().items():
        if isinstance(source, float):
            cdf = _at(cdf, own[argument], number(source))
        else:
            factor, exponent = number(float(source.factor)), number(float(source.power))
            swaps[own[argument]] = factor * names[source.name] ** exponent
    if isinstance(inner, Tails):
        g = own["G"]
        swaps |= {g: inner.cdf, 1 - g: inner.sf, g - 1: -inner.sf}
    else:
        swaps[own["x"]] = inner
    both = _from_cdf(_native(cdf))
    return Tails(*(tidied(tail.xreplace(swaps)) for tail in both))


def _native(expression: Expr) -> Expr:
    """With SymPy's own functions for those of the formula language."""
    return expression.replace(
        lambda part: hasattr(part, "in_sympy"), lambda part: part.in_sympy()
    )


def _at(expression: Expr, symbol: Expr, value: Expr) -> Expr:
    """With a parameter fixed. Where that gives 0/0, the limit."""
    if expression == symbol or not expression.has(symbol):
        return value if expression == symbol else expression
    result = expression.func(*(_at(part, symbol, value) for part in expression.args))
    if not expression.is_Mul or not result.has(S.NaN, S.ComplexInfinity):
        return result
    top, bottom = expression.as_numer_denom()
    for _ in range(_MOST_DERIVATIVES):
        if top.subs(symbol, value) != 0:
            break
        top, bottom = top.diff(symbol), bottom.diff(symbol)
        if bottom.subs(symbol, value) != 0:
            return (top / bottom).subs(symbol, value)
    return result


def tails(
    component: Component, inner: Expr | Tails, names: Mapping[str, Expr]
) -> Tails:
    """A baseline's tails at the time `inner`, or a generator's after the tails `inner`.

    `names` holds the symbol of each of the family's parameters.
    """
    refusal = f"no formula can be written for {component.name}"
    try:
        if hasattr(component.definition, "typed"):
            found = _as_typed(component, inner, names)
        else:
            start = inner if isinstance(inner, Tails) else sympy.log(inner)
            found = _by_steps(component, start, names)
    except (NoFormula, TypeError) as error:
        raise ValueError(f"{refusal}: {error}") from error
    if found.cdf.has(S.NaN, S.ComplexInfinity):
        raise ValueError(f"{refusal}: it divides by zero at its fixed arguments")
    return found
