"""From the arithmetic that `autodiff` records to SymPy."""

import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np
import sympy
from scipy import special
from sympy import Expr, Piecewise

from lifedist.autodiff.symbols import Graph, Symbol, Value
from lifedist.distributions.symbolic.algebra import exponential, logarithm, power

# A recorded constant is taken for a simple one that it matches but for rounding.
_ROUNDING = 1e-14
_LARGEST_DENOMINATOR = 100
_LARGEST_SIMPLE = 1e6

_OPERATIONS: dict[Any, Callable[..., Expr]] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.negative: operator.neg,
    np.positive: operator.pos,
    np.multiply: operator.mul,
    np.divide: operator.truediv,
    np.power: power,
    np.square: lambda a: a**2,
    np.sqrt: lambda a: power(a, sympy.S.Half),
    np.exp: exponential,
    np.expm1: lambda a: exponential(a) - 1,
    np.log: logarithm,
    np.log1p: lambda a: logarithm(1 + a),
    np.logaddexp: lambda a, b: logarithm(exponential(a) + exponential(b)),
    np.sin: sympy.sin,
    np.cos: sympy.cos,
    np.tan: sympy.tan,
    np.arctan: sympy.atan,
    np.arcsin: sympy.asin,
    np.sinh: sympy.sinh,
    np.cosh: sympy.cosh,
    np.tanh: sympy.tanh,
    np.arcsinh: sympy.asinh,
    np.absolute: sympy.Abs,
    np.sign: sympy.sign,
    np.copysign: lambda a, b: Piecewise((abs(a), b >= 0), (-abs(a), True)),
    np.maximum: lambda a, b: Piecewise((a, a >= b), (b, True)),
    np.minimum: lambda a, b: Piecewise((a, a <= b), (b, True)),
    np.where: lambda test, a, b: Piecewise((a, test), (b, True)),
    np.less: operator.lt,
    np.less_equal: operator.le,
    np.greater: operator.gt,
    np.greater_equal: operator.ge,
    special.gammaln: lambda a: sympy.log(sympy.gamma(a)),
}
# What `smooth` functions mean. What they record is only a way to compute them.
_SMOOTH: dict[str, Callable[..., Expr]] = {
    "softplus": lambda z: logarithm(1 + exponential(z)),
    "expit": lambda z: 1 / (1 + exponential(-z)),
}


class NoFormula(Exception):
    """Something recorded has no counterpart in SymPy."""


def _fraction(value: float) -> Expr | None:
    if not 0 < abs(value) < _LARGEST_SIMPLE:
        return None
    near = Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)
    return (
        sympy.Rational(near) if math.isclose(near, value, rel_tol=_ROUNDING) else None
    )


def _simple(value: float) -> Expr | None:
    """A fraction, its square root or its product with pi."""
    if (found := _fraction(value)) is not None:
        return found
    if (found := _fraction(value * value)) is not None:
        return sympy.sqrt(found) * (1 if value > 0 else -1)
    if (found := _fraction(value / math.pi)) is not None:
        return found * sympy.pi
    found = _fraction(value * math.pi)
    return None if found is None else found / sympy.pi


def number(value: float) -> Expr:
    """A float as the constant that it was computed from, such as log(2)/2."""
    if value.is_integer() and abs(value) < _LARGEST_SIMPLE:
        return sympy.Integer(int(value))
    if (found := _simple(value)) is not None:
        return found
    if _ROUNDING**0.5 < abs(value) < math.log(_LARGEST_SIMPLE):
        for sign in (1, -1):
            if (found := _simple(math.exp(sign * value))) is not None:
                return sign * sympy.log(found)
    return sympy.Float(value)


class Recorder:
    """Hands out recording symbols, and reads back what was computed from them."""

    def __init__(self) -> None:
        self._graph = Graph()
        self._read: dict[int, Expr] = {}

    def symbol(self, meaning: Expr) -> Symbol:
        node = self._graph.input()
        self._read[node.index] = meaning
        return node

    def symbols(self, meanings: Mapping[str, Expr]) -> dict[str, Symbol]:
        return {name: self.symbol(meaning) for name, meaning in meanings.items()}

    def read(self, value: Value) -> Expr:
        if not isinstance(value, Symbol):
            return number(float(value))
        if value.index not in self._read:
            meaning, arguments = self._meaning(value)
            self._read[value.index] = meaning(*map(self.read, arguments))
        return self._read[value.index]

    def _meaning(self, node: Symbol) -> tuple[Callable[..., Expr], tuple]:
        if node.rule is None:
            name, arguments = node.operation.__name__, node.arguments
            meaning = _OPERATIONS.get(node.operation)
        else:
            key = next(k for k, known in self._graph.known.items() if known is node)
            name, arguments = key[0].__name__, node.rule[0]
            meaning = _SMOOTH.get(name)
        if meaning is None:
            raise NoFormula(f"its steps use {name}, which cannot be written in SymPy")
        return meaning, arguments
