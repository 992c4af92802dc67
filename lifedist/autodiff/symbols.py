"""Symbols that record NumPy arithmetic, so that it can be differentiated.

A formula written with NumPy's functions runs unchanged on a `Symbol`. Equal
subexpressions become one node of a `Graph`, and `kernel` turns the graph into
a program for the formula, its gradient and its Hessian.
"""

from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from scipy import special

# A number, an array or a Symbol: every formula here accepts all three.
Value = Any
# First partial derivatives by position, and second ones by pair of positions.
Partials = tuple[tuple[Value, ...], dict[tuple[int, int], Value]]


class Symbol(NDArrayOperatorsMixin):
    """One node: `operation(*arguments)`, or an input if there is no operation."""

    def __init__(self, graph: "Graph", operation: Any, arguments: tuple) -> None:
        self.graph = graph
        self.operation = operation
        self.arguments = arguments
        self.index = len(graph.nodes)
        # Set on the result of a `smooth` function: its inputs and their partials.
        self.rule: tuple[tuple, Partials] | None = None
        graph.nodes.append(self)

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **_: Any) -> Any:
        return self.graph.apply(ufunc, *inputs)

    def __array_function__(self, func: Any, types: Any, args: Any, kwargs: Any) -> Any:
        if func is not np.where:
            raise TypeError(f"numpy.{func.__name__} cannot be differentiated")
        return self.graph.apply(func, *args)

    def __bool__(self) -> bool:
        raise TypeError("a formula cannot branch on its arguments: use numpy.where")

    def __float__(self) -> float:
        raise TypeError("a formula must use NumPy's functions, not the math module's")


class Graph:
    """The nodes of one formula, each after the nodes that it depends on."""

    def __init__(self) -> None:
        self.nodes: list[Symbol] = []
        self.known: dict[tuple, Value] = {}

    def input(self) -> Symbol:
        return Symbol(self, None, ())

    def apply(self, operation: Any, *arguments: Value) -> Value:
        simpler = _simplify(operation, arguments)
        if simpler is not None:
            return simpler
        names = _names(arguments)
        key = (operation, *(sorted(names) if operation in _COMMUTING else names))
        if key not in self.known:
            self.known[key] = Symbol(self, operation, arguments)
        return self.known[key]


_COMMUTING = (np.add, np.multiply)


def _names(arguments: tuple) -> list[tuple[bool, float]]:
    return [
        (True, a.index) if isinstance(a, Symbol) else (False, float(a))
        for a in arguments
    ]


def operand(value: Value, operation: Any) -> Value:
    """Return `a` if `value` is the symbol `operation(a)`, and otherwise None."""
    if isinstance(value, Symbol) and value.operation is operation:
        return value.arguments[0]
    return None


def _equals(value: Value, number: float) -> bool:
    return not isinstance(value, Symbol) and value == number


def _simplify(operation: Any, arguments: tuple) -> Value:
    """Drop trivial operations, and keep exp(a) from being formed only to be undone."""
    a = arguments[0]
    if operation in _COMMUTING:
        simplify = _simplify_sum if operation is np.add else _simplify_product
        simpler = simplify(*arguments)
        return simplify(*arguments[::-1]) if simpler is None else simpler
    negated, logarithm = operand(a, np.negative), operand(a, np.exp)
    if operation is np.negative:
        return negated
    if operation is np.subtract and operand(arguments[1], np.negative) is not None:
        return a + operand(arguments[1], np.negative)
    if operation is np.absolute:
        return a if logarithm is not None else None if negated is None else abs(negated)
    if operation is np.copysign and _equals(a, 1):
        if operand(arguments[1], np.exp) is not None:
            return 1.0
        if operand(operand(arguments[1], np.negative), np.exp) is not None:
            return -1.0
    if operation is np.log:
        return logarithm
    if operation is np.power:
        if logarithm is not None or isinstance(arguments[1], Symbol):
            return np.exp(arguments[1] * np.log(a))
        return a * a if arguments[1] == 2 else None
    return None


def _simplify_sum(a: Value, b: Value) -> Value:
    if _equals(b, 0):
        return a
    negated = operand(b, np.negative)
    return None if negated is None else a - negated


def _simplify_product(a: Value, b: Value) -> Value:
    if isinstance(b, Symbol):
        negated = operand(b, np.negative)
        return None if negated is None else -(a * negated)
    if b in (0, 1, -1):
        return 0.0 if b == 0 else a if b == 1 else -a
    logarithm = operand(a, np.exp)
    if logarithm is not None and logarithm.operation is None and b > 0:
        return np.exp(logarithm + np.log(b))
    return None


def alias(value: Value) -> Value:
    """The operation of a node that only attaches derivatives to a value."""
    return value


def smooth(formula: Callable[..., Iterator[Value]]) -> Callable[..., Value]:
    """Make a function from a formula that yields its value, then its derivatives.

    With one argument the formula yields three values. With more, it yields the
    value and the two members of `Partials`. On numbers only the value is computed.
    """

    @wraps(formula)
    def function(*arguments: Value) -> Value:
        graph = next((a.graph for a in arguments if isinstance(a, Symbol)), None)
        if graph is None:
            with np.errstate(all="ignore"):
                return next(formula(*arguments))
        key = (formula, *_names(arguments))
        if key not in graph.known:
            value, first, second = formula(*arguments)
            if len(arguments) == 1:
                first, second = (first,), {(0, 0): second}
            node = graph.known[key] = Symbol(graph, alias, (value,))
            node.rule = (arguments, (first, second))
        return graph.known[key]

    return function


def opaque(function: Callable[..., Any], *arguments: Value) -> Value:
    """Call a function of arrays, or record the call without looking inside it."""
    graph = next((a.graph for a in arguments if isinstance(a, Symbol)), None)
    return function(*arguments) if graph is None else graph.apply(function, *arguments)


def held(value: Value) -> Value:
    """The value, taken for a constant when derivatives are formed."""
    return opaque(_held, value)


def _held(value: Value) -> Value:
    return value


def _choice(first: Value) -> Partials:
    share = np.where(first, 1.0, 0.0)
    return (share, 1 - share), {}


def _log_add_exp(y: Value, a: Value, b: Value) -> Partials:
    p, q = np.exp(a - y), np.exp(b - y)
    return (p, q), {(0, 0): p * q, (0, 1): -(p * q), (1, 1): p * q}


def _unary(first: Value, second: Value) -> Partials:
    return (first,), {(0, 0): second}


# Each rule takes the result y and the arguments.
_RULES: dict[Any, Callable[..., Partials]] = {
    np.add: lambda y, a, b: ((1, 1), {}),
    np.subtract: lambda y, a, b: ((1, -1), {}),
    np.negative: lambda y, a: ((-1,), {}),
    np.multiply: lambda y, a, b: ((b, a), {(0, 1): 1}),
    np.divide: lambda y, a, b: (
        (1 / b, -(y / b)),
        {(0, 1): -(1 / b / b), (1, 1): 2 * (y / b / b)},
    ),
    np.power: lambda y, a, b: _unary(b * a ** (b - 1), b * (b - 1) * a ** (b - 2)),
    np.square: lambda y, a: _unary(2 * a, 2),
    np.sqrt: lambda y, a: _unary(0.5 / y, -0.25 / y / a),
    np.exp: lambda y, a: _unary(y, y),
    np.expm1: lambda y, a: _unary(np.exp(a), np.exp(a)),
    np.log: lambda y, a: _unary(1 / a, -((1 / a) ** 2)),
    np.log1p: lambda y, a: _unary(1 / (1 + a), -((1 / (1 + a)) ** 2)),
    np.sin: lambda y, a: _unary(np.cos(a), -y),
    np.cos: lambda y, a: _unary(-np.sin(a), -y),
    np.tan: lambda y, a: _unary(1 + y * y, 2 * y * (1 + y * y)),
    np.arctan: lambda y, a: _unary(1 / (1 + a * a), -2 * a / (1 + a * a) ** 2),
    np.arcsin: lambda y, a: _unary((1 - a * a) ** -0.5, a * (1 - a * a) ** -1.5),
    np.sinh: lambda y, a: _unary(np.cosh(a), y),
    np.cosh: lambda y, a: _unary(np.sinh(a), y),
    np.tanh: lambda y, a: _unary(np.cosh(a) ** -2, -2 * y * np.cosh(a) ** -2),
    np.arcsinh: lambda y, a: _unary(1 / np.cosh(y), -a * np.cosh(y) ** -3),
    np.absolute: lambda y, a: ((np.copysign(1.0, a),), {}),
    np.maximum: lambda y, a, b: _choice(a >= b),
    np.minimum: lambda y, a, b: _choice(a <= b),
    np.where: lambda y, test, a, b: ((0, *_choice(test)[0]), {}),
    np.logaddexp: _log_add_exp,
    special.gammaln: lambda y, a: _unary(special.psi(a), opaque(special.zeta, 2, a)),
}
_STEPWISE = (np.less, np.less_equal, np.greater, np.greater_equal, np.copysign, np.sign)


def partials(node: Symbol) -> tuple[tuple, Partials]:
    """The inputs of a node and its partial derivatives with respect to them."""
    if node.rule is not None:
        return node.rule
    if node.operation in _STEPWISE or node.operation is _held:
        return (), ((), {})
    if node.operation not in _RULES:
        known = ", ".join(sorted(operation.__name__ for operation in _RULES))
        raise TypeError(
            f"{node.operation.__name__} cannot be differentiated; "
            f"write the formula with lifedist.steps and these: {known}"
        )
    return node.arguments, _RULES[node.operation](node, *node.arguments)
