"""A family's formulas in SymPy. Import this only when one is asked for: SymPy is slow.

`recording` and `tails` read a family's steps and write its CDF and survival function.
`calculus` differentiates them, `algebra` keeps the results short, `formulas` puts the
pieces together, `portable` readies them for `lambdify`, and `printing` writes LaTeX.
"""
