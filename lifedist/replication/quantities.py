"""The names of the quantities that papers print about a fit."""

CRITERIA = {"aic": "AIC", "aicc": "AICc", "bic": "BIC", "hqic": "HQIC"}
LIKELIHOOD = {"llf": "ℓ", "nll": "−ℓ"} | CRITERIA
STATISTICS = {"ks": "KS", "ad": "AD", "cvm": "CvM", "a_star": "A*", "w_star": "W*"}
P_VALUES = {f"{name}_p": f"{STATISTICS[name]} p" for name in ("ks", "ad", "cvm")}
FROM_INFORMATION = ("se", "cov", "lower", "upper")
# The headings of a table whose Anderson-Darling and Cramér-von Mises have swapped.
AD_FOR_CVM = {"ad": "cvm", "cvm": "ad", "ad_p": "cvm_p", "cvm_p": "ad_p"}
_PLAIN = LIKELIHOOD | STATISTICS | P_VALUES
_OF_PARAMETERS = {
    "estimate": "{}",
    "se": "SE {}",
    "lower": "lower {}",
    "upper": "upper {}",
    "cov": "cov({}, {})",
}
_LETTERS = {
    "alpha": "α",
    "beta": "β",
    "gamma": "γ",
    "theta": "θ",
    "lam": "λ",
    "mu": "μ",
    "sigma": "σ",
    "tau": "τ",
}


def split(quantity: str) -> tuple[str, list[str]]:
    """Split ``"cov:alpha:beta"`` into its kind and its parameters."""
    kind, *parameters = quantity.split(":")
    return kind, parameters


def is_known(quantity: str) -> bool:
    """Whether we can compute this quantity for a fitted model."""
    kind, parameters = split(quantity)
    if kind in _OF_PARAMETERS:
        return len(parameters) == _OF_PARAMETERS[kind].count("{}")
    return quantity in _PLAIN


def heading(quantity: str) -> str:
    """What a table calls the quantity; a paper's own quantities keep their name."""
    if not is_known(quantity):
        return quantity
    kind, parameters = split(quantity)
    letters = [_LETTERS.get(name, name) for name in parameters]
    return _OF_PARAMETERS[kind].format(*letters) if letters else _PLAIN[quantity]


def are_alike(first: str, second: str) -> bool:
    """Whether two quantities are of a sort, so that their columns could be swapped."""
    if any(
        first in sort and second in sort for sort in (CRITERIA, STATISTICS, P_VALUES)
    ):
        return True
    return split(first)[0] == split(second)[0] in ("estimate", "se")


def statistic_behind(quantity: str) -> str:
    """One name for the quantities that determine each other, given the sample size."""
    return "llf" if quantity in LIKELIHOOD else quantity.removesuffix("_p")
