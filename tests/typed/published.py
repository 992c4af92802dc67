"""Published families, recalled from the literature and typed as papers print them.

`reference` evaluates the same text in mpmath, by Python's own arithmetic.
"""

import re
from math import inf

import mpmath

W = "(1 - exp(-(x/s)**k))"
UNIT, SIGNED, REAL = (0, 1), (-1, 1), (-inf, inf)

# Each is the CDF, and then any other arguments of `define`.
PUBLISHED = {
    "alpha_power_weibull": (f"(alpha**{W} - 1)/(alpha - 1)", {}),
    "sine_weibull": (f"sin(pi/2*{W})", {}),
    "cosine_weibull": (f"1 - cos(pi/2*{W})", {}),
    "tangent_weibull": (f"tan(pi/4*{W})", {}),
    "secant_weibull": (f"1/cos(pi/3*{W}) - 1", {}),
    "new_sine_weibull": (f"sin(pi/4*{W}*(1 + {W}))", {}),
    "arctan_weibull": (f"atan(a*{W})/atan(a)", {}),
    "half_cauchy": ("2/pi*atan(x/s)", {}),
    "log_cauchy": ("1/2 + atan((log(x) - mu)/s)/pi", {"domains": {"mu": REAL}}),
    "modified_weibull": ("1 - exp(-a*x**b*exp(lam*x))", {}),
    "additive_weibull": ("1 - exp(-(x/s1)**b - (x/s2)**d)", {}),
    "new_modified_weibull": ("1 - exp(-a*x**t - b*x**g*exp(lam*x))", {}),
    "flexible_weibull": ("1 - exp(-exp(a*x - b/x))", {}),
    "weibull_rate": ("1 - exp(-lam*x**k)", {}),
    "linear_failure_rate": ("(1 - exp(-a*x - b/2*x**2))**t", {}),
    "gompertz_makeham": ("1 - exp(-lam*x - a/b*(exp(b*x) - 1))", {}),
    "nadarajah_haghighi": ("1 - exp(1 - (1 + lam*x)**a)", {}),
    "hjorth": ("1 - exp(-d*x**2/2)/(1 + b*x)**(t/b)", {}),
    "muth": ("1 - exp(a*x/s - (exp(a*x/s) - 1)/a)", {"domains": {"a": UNIT}}),
    "teissier": ("1 - exp(t*x - exp(t*x) + 1)", {}),
    "kumaraswamy_weibull": (f"1 - (1 - {W}**a)**b", {}),
    "odd_log_logistic_weibull": (f"{W}**c/({W}**c + (1 - {W})**c)", {}),
    "marshall_olkin_weibull": (f"{W}/(1 - (1 - a)*exp(-(x/s)**k))", {}),
    "topp_leone_weibull": (f"({W}*(2 - {W}))**a", {}),
    "transmuted_weibull": (f"(1 + a)*{W} - a*{W}**2", {"domains": {"a": SIGNED}}),
    "poisson_weibull": (
        f"(1 - exp(-lam*{W}))/(1 - exp(-lam))",
        {"domains": {"lam": REAL}},
    ),
    "weibull_logarithmic": (
        "1 - log(1 - p*exp(-(x/s)**k))/log(1 - p)",
        {"domains": {"p": UNIT}},
    ),
    "log_transformed_weibull": (f"log(1 + (a - 1)*{W})/log(a)", {}),
    "new_alpha_power_weibull": (f"{W}*a**{W}/a", {"domains": {"a": (1, inf)}}),
    "record_weibull": (
        f"{W} + p*(1 - {W})*log(1 - {W})",
        {"domains": {"p": UNIT}},
    ),
    "weibull_lomax": ("1 - exp(-a*((1 + x/s)**c - 1)**b)", {}),
    "burr_xii": ("1 - (1 + (x/s)**c)**(-k)", {}),
    "dagum": ("(1 + (x/b)**(-a))**(-p)", {}),
    "half_logistic": ("((1 - exp(-x/s))/(1 + exp(-x/s)))**a", {}),
    "bilal": ("1 - exp(-2*x/t)*(3 - 2*exp(-x/t))", {}),
    "hypoexponential": ("1 - (b*exp(-a*x) - a*exp(-b*x))/(b - a)", {}),
    "weighted_exponential": (
        "(a + 1)/a*(1 - exp(-lam*x) - (1 - exp(-(1 + a)*lam*x))/(1 + a))",
        {},
    ),
    "slash_exponential": ("1 - (1 - exp(-x/s))/(x/s)", {}),
    "uniform_rate_mixture": ("1 - (exp(-a*x) - exp(-(a + b)*x))/(b*x)", {}),
    "xgamma": ("1 - (1 + t + t*x + (t*x)**2/2)/(1 + t)*exp(-t*x)", {}),
    "power_lindley": ("1 - (1 + b*x**a/(b + 1))*exp(-b*x**a)", {}),
    "inverse_lindley": ("(1 + t/((1 + t)*x))*exp(-t/x)", {}),
    "akash": ("1 - (1 + t*x*(t*x + 2)/(t**2 + 2))*exp(-t*x)", {}),
    "rani": (
        "1 - (1 + t*x*(t**3*x**3 + 4*t**2*x**2 + 12*t*x + 24)/(t**5 + 24))*exp(-t*x)",
        {},
    ),
    "erlang_3": ("1 - (1 + x/s + (x/s)**2/2)*exp(-x/s)", {}),
    "maxwell": ("2*Phi(x/a) - 1 - sqrt(2/pi)*x/a*exp(-x**2/(2*a**2))", {}),
    "lognormal": ("Phi((log(x) - mu)/sigma)", {"domains": {"mu": REAL}}),
    "generalized_half_normal": ("2*Phi((x/t)**a) - 1", {}),
    "truncated_normal": (
        "(Phi((x - mu)/s) - Phi(-mu/s))/(1 - Phi(-mu/s))",
        {"domains": {"mu": REAL}},
    ),
    "birnbaum_saunders": ("Phi((sqrt(x/beta) - sqrt(beta/x))/alpha)", {}),
    "inverse_gaussian": (
        "Phi(sqrt(lam/x)*(x/mu - 1)) + exp(2*lam/mu)*Phi(-sqrt(lam/x)*(x/mu + 1))",
        {},
    ),
    "generalized_gamma": ("gammainc(a, (x/s)**k)", {}),
    "gamma_lomax": ("gammainc(a, -log((1 + x/s)**(-c)))", {}),
    "ristic_gamma_weibull": (f"1 - gammainc(a, -log({W}))", {}),
    "beta_weibull": (f"betainc(a, b, {W})", {}),
    "weibull_mixture": (
        "p*(1 - exp(-(x/s1)**k1)) + (1 - p)*(1 - exp(-(x/s2)**k2))",
        {"domains": {"p": UNIT}},
    ),
    "kumaraswamy": ("1 - (1 - x**a)**b", {"support": UNIT}),
    "unit_weibull": ("exp(-a*(-log(x))**b)", {"support": UNIT}),
    "unit_gompertz": ("exp(-a*(x**(-b) - 1))", {"support": UNIT}),
    "unit_lindley": (
        "1 - (1 - t*x/((1 + t)*(x - 1)))*exp(-t*x/(1 - x))",
        {"support": UNIT},
    ),
    "log_lindley": ("x**s*(1 + s*(lam - log(x)))/(1 + lam*s)", {"support": UNIT}),
    "topp_leone": ("(2*x - x**2)**a", {"support": UNIT}),
    "power_function": ("(x/10)**a", {"support": (0, 10)}),
    "pareto": ("1 - x**(-a)", {"support": (1, inf)}),
    "exponentiated_pareto": ("(1 - (3/x)**a)**t", {"support": (3, inf)}),
    "benini": ("1 - exp(-a*log(x) - b*log(x)**2)", {"support": (1, inf)}),
}

B = "(1 - exp(-(exp(-(alpha/x)**2)/(1 - exp(-(alpha/x)**2)))**2))**theta"
R = "(1 - exp(-x**2/(2*sigma**2)))**alpha"
Y = f"({R}/(1 - {R}))**lam"
# The five papers' CDFs, by the name of the built-in family.
PAPERS = {
    "poisson_rayleigh": (
        "(1 - exp(-(1 - exp(-theta*x**2/2))**alpha))/(1 - exp(-1))",
        {},
    ),
    "poisson_generalized_rayleigh": (
        "(1 - exp(-lam*(1 - exp(-beta*x**2))**alpha))/(1 - exp(-lam))",
        {},
    ),
    "poisson_chen": (
        "(exp(-lam*exp(beta*(1 - exp(x**alpha)))) - exp(-lam))/(1 - exp(-lam))",
        {},
    ),
    "poisson_burr_x_inverse_rayleigh": (
        f"(1 - exp(-lam*{B}))/(1 - exp(-lam))",
        {"domains": {"lam": REAL}},
    ),
    "power_garima_rayleigh": (f"1 - (1 + beta*{Y}/(2 + beta))*exp(-beta*{Y})", {}),
}

_NAMES = {
    n: getattr(mpmath, n)
    for n in ["exp", "log", "sqrt", "sin", "cos", "tan", "atan", "mpf"]
}
_NAMES |= {
    "exp": lambda u: mpmath.exp(max(u, -1e30)),  # further down, mpmath takes hours
    "pi": mpmath.pi,
    "Phi": mpmath.ncdf,
    "gammainc": lambda a, z: mpmath.gammainc(a, 0, z, regularized=True),
    "betainc": lambda a, b, z: mpmath.betainc(a, b, 0, z, regularized=True),
}


def reference(text, params, x, digits=150):
    """The CDF, the survival function and the density at x."""
    code = compile(re.sub(r"(?<![\w.])([\d.]+)", r"mpf('\1')", text), "cdf", "eval")
    with mpmath.workdps(digits):
        known = _NAMES | {name: mpmath.mpf(float(v)) for name, v in params.items()}
        x = mpmath.mpf(float(x))
        h = x * mpmath.mpf(10) ** -(digits // 4)
        cdf, below, above = (eval(code, known | {"x": x + d}) for d in (0, -h, h))
        return float(cdf), float(1 - cdf), float((above - below) / (2 * h))
