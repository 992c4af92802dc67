"""Vet a family, or formulas typed from a paper."""
