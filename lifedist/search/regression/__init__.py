"""The search, for a likelihood with covariates.

`estimate.find_estimate` is the way in. Beside the terms of `lifedist.search`:

effect   the logarithm of a row's time ratio or hazard ratio
design   the matrix (rows, p) of covariates as the user's formula gives it
basis    q orthonormal columns that take the design's place in the search
point    the family's k coordinates, then one for each column of the basis
"""
