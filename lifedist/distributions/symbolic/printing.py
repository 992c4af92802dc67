"""LaTeX for formulas, in the book's notation."""

from typing import Any

import sympy
from sympy import Expr
from sympy.printing.latex import LatexPrinter, tex_greek_dictionary
from sympy.printing.pretty.pretty_symbology import greek_unicode

from lifedist.distributions.symbolic.algebra import product, size

# An operator is spaced from its neighbours; the {} keeps a + after it binary.
_NAMES = {"lam": r"\lambda"} | {
    word: rf"\operatorname{{{word}}}{{}}" for word in ("shape", "scale", "rate")
}
_PHI = sympy.Function("Phi")


def teach_sympy_our_names() -> None:
    """Have SymPy print `lam` as λ, and words in upright type.

    Only its own tables can do that: a symbol of another name or class would not
    equal the `Symbol("lam")` that a user substitutes for.
    """
    for name, tex in _NAMES.items():
        tex_greek_dictionary.setdefault(name, tex)
    greek_unicode.setdefault("lam", "λ")


class _Printer(LatexPrinter):
    def _as_ordered_terms(self, expr: Expr, order: Any = None) -> list[Expr]:
        """Positive terms first, and among them numbers first."""
        return sorted(
            super()._as_ordered_terms(expr, order),
            key=lambda term: (bool(term.as_coeff_Mul()[0] < 0), not term.is_Number),
        )

    def _print_ExpBase(self, expr: Expr, exp: str | None = None) -> str:
        """e to a power only if that is legible in small type."""
        argument = expr.args[0]
        if exp or not argument.has(sympy.Add):
            names = self._settings["symbol_names"]
            tex = sympy.latex(argument, symbol_names=names, fold_short_frac=True)
            if exp or not (argument.has(sympy.exp) or r"\frac" in tex):
                return self._do_exponent(f"e^{{{tex}}}", exp)
        return rf"\exp\left({self._print(argument)}\right)"


def latex(expression: Expr) -> str:
    """With Φ for erfc, and each sum led by a positive term."""
    teach_sympy_our_names()
    root = sympy.sqrt(2)
    forms = [
        expression.replace(sympy.erfc, lambda z: 2 * _PHI(product(-root * z))),
        expression.replace(sympy.erfc, lambda z: 2 - 2 * _PHI(product(root * z))),
    ]
    shortest = min(forms, key=size)
    # Factors are printed in the order of their names, and a CDF should come last.
    cdfs = {s: sympy.Symbol(f"~{s}") for s in shortest.free_symbols if s.name[0] == "G"}
    names = {last: sympy.latex(symbol) for symbol, last in cdfs.items()}
    return _Printer({"symbol_names": names}).doprint(shortest.xreplace(cdfs))
