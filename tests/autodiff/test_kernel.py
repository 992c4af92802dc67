"""A recorded formula's program, against SymPy's derivatives."""

import numpy as np
import pytest
import sympy

from lifedist.autodiff.kernel import Kernel


def formula(f, a, b, c, x):
    shared = f.exp(a * x) + b**2
    return f.log(shared) * f.sin(c * b) - shared / (1 + c * c) + f.sqrt(x * a) * a


@pytest.mark.parametrize(("order", "n_outputs"), [(0, 1), (1, 4), (2, 10)])
def test_value_then_gradient_then_upper_triangle(order, n_outputs):
    *variables, x = sympy.symbols("a b c x")
    value = formula(sympy, *variables, x)
    gradient = [value.diff(v) for v in variables]
    hessian = [g.diff(v) for i, g in enumerate(gradient) for v in variables[i:]]
    exact = sympy.lambdify([*variables, x], [value, *gradient, *hessian])

    inputs = np.random.default_rng(0).uniform(0.2, 2, (4, 20))
    program = Kernel(lambda v, x: formula(np, *v, x), k=3, n_data=1, order=order)
    np.testing.assert_allclose(program(*inputs), exact(*inputs)[:n_outputs], rtol=1e-11)
