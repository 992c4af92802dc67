"""Exact gradients and Hessians of a recorded formula, as a flat NumPy program."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from lifedist.autodiff.symbols import Graph, Symbol, Value, alias, partials


class Kernel:
    """A formula of `k` variables and `n_data` data arrays, with its derivatives.

    Calling it with the variables and then the data returns a list: the value; for
    `order` 1 or 2, the gradient; for `order` 2, the Hessian's upper triangle by rows.
    """

    def __init__(
        self, formula: Callable[..., Value], k: int, n_data: int, order: int
    ) -> None:
        graph = Graph()
        inputs = [graph.input() for _ in range(k + n_data)]
        with np.errstate(all="ignore"):
            outputs = [formula(inputs[:k], *inputs[k:])]
            if order:
                gradient, hessian = _differentiate(outputs[0], inputs[:k])
                outputs += gradient + (hessian if order == 2 else [])
        self._assemble(graph, inputs, [_resolve(output) for output in outputs])

    def _assemble(self, graph: Graph, inputs: list[Symbol], outputs: list) -> None:
        """List the needed operations, reusing slots so that arrays stay in cache."""
        last_use = {o.index: len(graph.nodes) for o in outputs if isinstance(o, Symbol)}
        needed = []
        for node in reversed(graph.nodes):
            if node.index in last_use and node.operation is not None:
                arguments = [_resolve(argument) for argument in node.arguments]
                needed.append((node, arguments))
                for argument in arguments:
                    if isinstance(argument, Symbol):
                        last_use.setdefault(argument.index, node.index)

        slots = {node.index: slot for slot, node in enumerate(inputs)}
        self._memory: list[Any] = [None] * len(inputs)

        def slot_of(value: Value) -> int:
            if isinstance(value, Symbol):
                return slots[value.index]
            self._memory.append(np.array(float(value)))
            return len(self._memory) - 1

        self._program = []
        free: list[int] = []
        for node, arguments in reversed(needed):
            sources = [slot_of(argument) for argument in arguments]
            used = {a.index for a in arguments if isinstance(a, Symbol)}
            free += [slots[index] for index in used if last_use[index] == node.index]
            slots[node.index] = free.pop() if free else slot_of(0)
            first, second = sources[0], sources[1] if len(sources) == 2 else -1
            many = sources if len(sources) > 2 else None
            self._program.append(
                (node.operation, first, second, many, slots[node.index])
            )
        self._outputs = [slot_of(output) for output in outputs]

    def workspace(self) -> list[Any]:
        """Room for the intermediate values, which a series of calls may share.

        Each call then replaces the arrays of the last one by one. Freed all at once,
        they would go back to the system, only to be fetched again.
        """
        return self._memory.copy()

    def __call__(
        self, *inputs: Any, workspace: list[Any] | None = None
    ) -> list[np.ndarray]:
        memory = workspace or self.workspace()
        memory[: len(inputs)] = inputs
        for operation, first, second, many, target in self._program:
            if second >= 0:
                memory[target] = operation(memory[first], memory[second])
            elif many is None:
                memory[target] = operation(memory[first])
            else:
                memory[target] = operation(*[memory[slot] for slot in many])
        return [memory[slot] for slot in self._outputs]


def _resolve(value: Value) -> Value:
    while isinstance(value, Symbol) and value.operation is alias:
        value = value.arguments[0]
    return value


def _differentiate(output: Symbol, variables: Sequence[Symbol]) -> tuple[list, list]:
    """Eliminate the nodes last to first, applying the second-order chain rule.

    `slope` and `curvature` hold the derivatives of the output with respect to the
    nodes that are left. A chain of generators leaves only a few at any moment,
    which makes this several times cheaper than carrying Hessians forwards.
    """
    nodes = output.graph.nodes[: output.index + 1]
    varying = {variable.index for variable in variables}
    for node in nodes:
        if any(isinstance(a, Symbol) and a.index in varying for a in node.arguments):
            varying.add(node.index)
    slope: dict[int, Value] = defaultdict(float, {output.index: 1.0})
    curvature: dict[int, dict[int, Value]] = defaultdict(dict)

    def add(i: int, j: int, term: Value, mixed: bool) -> None:
        # A mixed term stands on both sides of the diagonal, and twice if on it.
        term = 2 * term if mixed and i == j else term
        curvature[i][j] = curvature[j][i] = curvature[i].get(j, 0.0) + term

    for node in reversed(nodes):
        if node.operation is None or node.index not in slope.keys() & varying:
            continue
        arguments, (first, second) = partials(node)
        inputs = [
            (position, argument.index)
            for position, argument in enumerate(arguments)
            if isinstance(argument, Symbol) and argument.index in varying
        ]
        own_slope = slope.pop(node.index)
        row = curvature.pop(node.index, {})
        own_curvature = row.pop(node.index, 0.0)
        for other, term in row.items():
            del curvature[other][node.index]
            for position, index in inputs:
                add(index, other, term * first[position], mixed=True)
        for (p, i), (q, j) in combinations_with_replacement(inputs, 2):
            term = own_curvature * first[p] * first[q]
            add(i, j, term + own_slope * second.get((p, q), 0.0), mixed=p != q)
        for position, index in inputs:
            slope[index] = slope[index] + own_slope * first[position]

    pairs = combinations_with_replacement(variables, 2)
    return (
        [slope[variable.index] for variable in variables],
        [curvature[a.index].get(b.index, 0.0) for a, b in pairs],
    )
