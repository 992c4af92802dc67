"""The flags that say which family to fit: a name, or a typed formula."""

import argparse

import lifedist as ld

_KINDS = {
    "cdf": 'a CDF in x, such as "1 - exp(-a*x^b)"',
    "sf": "or a survival function",
    "cumhazard": "or a cumulative hazard",
}


def _ends(text: str) -> tuple[float, float]:
    try:
        low, high = map(float, text.strip("()[] ").split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not two numbers such as 0,1 or 1,inf"
        ) from None
    return low, high


def _domain(text: str) -> tuple[str, tuple[float, float]]:
    name, equals, ends = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form p=0,1")
    return name.strip(), _ends(ends)


def add_to(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "the family",
        "Give a name or one formula. In a formula every name but x, pi and the "
        "functions is a positive parameter.",
    )
    choice = group.add_mutually_exclusive_group(required=True)
    choice.add_argument(
        "--family",
        metavar="NAME",
        help="one of 'lifedist families'; NAME_threshold adds a threshold",
    )
    for kind, summary in _KINDS.items():
        choice.add_argument(f"--{kind}", metavar="FORMULA", help=summary)
    group.add_argument(
        "--domain",
        "--domains",
        type=_domain,
        action="append",
        metavar="NAME=LOW,HIGH",
        help="another interval for a parameter, such as p=0,1 or mu=-inf,inf",
    )
    group.add_argument(
        "--support", type=_ends, metavar="LOW,HIGH", help="the interval of x"
    )


def chosen(arguments: argparse.Namespace) -> "ld.Family":
    if arguments.family is not None:
        if arguments.domain or arguments.support:
            raise ValueError("--domain and --support go with a formula, not --family")
        return ld.family(arguments.family)
    domains = dict(arguments.domain or [])
    if len(domains) < len(arguments.domain or []):
        raise ValueError("--domain names one parameter twice")
    formulas = {kind: getattr(arguments, kind) for kind in _KINDS}
    try:
        family = ld.define(**formulas, domains=domains, support=arguments.support)
    except ValueError as error:
        raise ValueError(_as_flags(str(error))) from None
    if not isinstance(family, ld.Family):
        raise ValueError("a formula in G is a generator; write the family's, in x")
    return family


def _as_flags(message: str) -> str:
    """With the arguments of `define` that its advice names spelt as flags."""
    spellings = {
        'domains={"p": (0, 1)}': "--domain p=0,1",
        "support=(low, high)": "--support LOW,HIGH",
        "meant cdf=": "meant --cdf",
        "meant sf=": "meant --sf",
    }
    for argument, flag in spellings.items():
        message = message.replace(argument, flag)
    return message
