"""Write the steps of a family in JavaScript, by recording what they compute.

The browser then does the package's own arithmetic, which is accurate in both tails.
"""

import json
from typing import Any

import numpy as np

import lifedist as ld
from lifedist.autodiff.symbols import Graph, Symbol, Value, alias

_OPERATORS = {
    np.add: "+",
    np.subtract: "-",
    np.multiply: "*",
    np.divide: "/",
    np.less: "<",
    np.less_equal: "<=",
    np.greater: ">",
    np.greater_equal: ">=",
}
_TEMPLATES: dict[Any, str] = {
    **{operation: f"{{}} {sign} {{}}" for operation, sign in _OPERATORS.items()},
    **{
        getattr(np, name): f"Math.{name}({{}})"
        for name in ("abs", "exp", "expm1", "log", "log1p", "sign", "sqrt")
    },
    alias: "{}",
    np.negative: "-{}",
    np.power: "Math.pow({}, {})",
    np.maximum: "Math.max({}, {})",
    np.minimum: "Math.min({}, {})",
    np.where: "{} ? {} : {}",
    np.copysign: "Math.abs({0}) * ({1} < 0 || Object.is({1}, -0) ? -1 : 1)",
    np.logaddexp: (
        "Math.max({0}, {1})"
        " + Math.log1p(Math.exp({0} === {1} ? 0 : -Math.abs({0} - {1})))"
    ),
}


class Untranslatable(ValueError):
    """A step uses a function that JavaScript lacks."""


def steps(family: ld.Family) -> list[str]:
    """For each step, a function from v and the parameters to [image, log slope]."""
    graph = Graph()
    v = graph.input()
    parameters = {name: graph.input() for name in family.param_names}
    inputs = {v.index: "v"} | {s.index: f"p.{name}" for name, s in parameters.items()}
    chain = family.chain(parameters)
    return [_function(step.forward(v), inputs) for step in chain.steps]


def _function(results: tuple[Value, Value], inputs: dict[int, str]) -> str:
    names = dict(inputs)
    lines: list[str] = []

    def name(value: Value) -> str:
        """What to call a value, once the lines that compute it are written."""
        if not isinstance(value, Symbol):
            return f"({json.dumps(float(value))})"
        if value.index not in names:
            if value.operation not in _TEMPLATES:
                raise Untranslatable(f"JavaScript has no {value.operation.__name__}")
            text = _TEMPLATES[value.operation].format(*map(name, value.arguments))
            names[value.index] = f"t{len(lines)}"
            lines.append(f"const {names[value.index]} = {text};")
        return names[value.index]

    returned = ", ".join(map(name, results))
    return f"(v, p) => {{ {' '.join(lines)} return [{returned}]; }}"
