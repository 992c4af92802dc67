"""Seeded samples of each kind, shared by the inference tests."""

import numpy as np

import lifedist as ld

PAPERS = ld.families()[:5]


def lifetimes(n=120, seed=1):
    return 100 * np.random.default_rng(seed).weibull(1.7, n)


def right_censored():
    life, limit = lifetimes(), np.random.default_rng(2).uniform(20, 200, 120)
    return ld.Sample(np.minimum(life, limit), event=life <= limit)


def late_entry():
    life, entry = lifetimes(), np.random.default_rng(3).uniform(0, 60, 120)
    life, entry = life[life > entry], entry[life > entry]
    return ld.Sample(np.minimum(life, 150), event=life <= 150, entry=entry)


def mixed():
    """Every third unit is timed exactly; the rest are inspected every 25 up to 150."""
    life = lifetimes()
    lower = np.minimum(life // 25 * 25, 150)
    upper = np.where(life > 150, np.inf, lower + 25)
    lower[::3] = upper[::3] = life[::3]
    return ld.Sample.from_intervals(lower, upper, weights=1 + np.arange(120) % 2)


KINDS = {"right": right_censored, "entry": late_entry, "mixed": mixed}
