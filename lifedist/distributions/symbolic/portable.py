"""Stand-ins for the SymPy functions that `lambdify` would translate wrongly.

A printer finds its method by the name of a class, so each keeps its parent's name.
"""

from typing import Any

import sympy
from sympy import Expr


def _call(printer: Any, function: str, *arguments: Any) -> str:
    # These two are the methods that SymPy offers to a class that prints itself.
    name, code = printer._module_format(function), printer._print  # noqa: SLF001
    return f"{name}({', '.join(map(code, arguments))})"


class betainc_regularized(sympy.betainc_regularized):
    """From 0. SymPy's own lacks brackets for SciPy, and is unregularised in mpmath."""

    def _numpycode(self, printer: Any) -> str:
        a, b, _, z = self.args
        return _call(printer, "scipy.special.betainc", a, b, z)

    def _mpmathcode(self, printer: Any) -> str:
        return _call(printer, "mpmath.betainc", *self.args, "regularized=True")

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        a, b, _, z = map(printer.doprint, self.args)
        tex = rf"I_{{{z}}}\left({a}, {b}\right)"
        return tex if exp is None else f"{tex}^{{{exp}}}"


class gamma(sympy.gamma):
    """Its code does not use the name gamma, which a parameter may have taken."""

    def _numpycode(self, printer: Any) -> str:
        return f"(1/{_call(printer, 'scipy.special.rgamma', *self.args)})"

    def _mpmathcode(self, printer: Any) -> str:
        return f"(1/{_call(printer, 'mpmath.rgamma', *self.args)})"


class lowergamma(sympy.lowergamma):
    """SymPy's own is a product without brackets for SciPy, so its powers are wrong."""

    def _numpycode(self, printer: Any) -> str:
        share = _call(printer, "scipy.special.gammainc", *self.args)
        return f"({share}*{printer.doprint(gamma(self.args[0]))})"


class uppergamma(sympy.uppergamma):
    """As `lowergamma`."""

    def _numpycode(self, printer: Any) -> str:
        share = _call(printer, "scipy.special.gammaincc", *self.args)
        return f"({share}*{printer.doprint(gamma(self.args[0]))})"


def portable(expression: Expr) -> Expr:
    """With symbols that equal those of `sympy.symbols`, and fit for `lambdify`."""
    plain = {symbol: sympy.Symbol(symbol.name) for symbol in expression.free_symbols}
    stand_ins: list[type] = [betainc_regularized]
    name_is_taken = sympy.Symbol("gamma") in plain.values()
    if name_is_taken:
        stand_ins.append(gamma)
    if name_is_taken or any(
        isinstance(part.base, sympy.lowergamma | sympy.uppergamma)
        for part in expression.atoms(sympy.Pow)
    ):
        stand_ins += [lowergamma, uppergamma]
    expression = expression.xreplace(plain)
    for stand_in in stand_ins:
        expression = expression.replace(stand_in.__base__, stand_in)
    return expression
