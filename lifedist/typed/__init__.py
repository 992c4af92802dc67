"""Families and generators from a formula typed as a paper prints it."""
