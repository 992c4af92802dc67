"""Regression: covariates on any family, from a formula and a DataFrame."""
