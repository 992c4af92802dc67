"""Baselines and generators: declaring them, and tying them to a family's names."""

import inspect
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

from lifedist.autodiff.symbols import Value
from lifedist.distributions.parameters import Parameter
from lifedist.distributions.steps import Step, flip
from lifedist.distributions.support import POSITIVE
from lifedist.lookup import look_up
from lifedist.records import Record, Stored

# The components declared here need no LaTeX: it is derived from their steps.
_OURS = "lifedist.distributions."


@dataclass(frozen=True, eq=False)
class Definition:
    """A declared baseline or generator: `build(**arguments)` gives its steps.

    One that a module declares is stored as a reference to it.
    """

    name: str
    is_baseline: bool
    build: Callable[..., list[Step]]
    parameters: Mapping[str, Parameter]
    formula: str
    support: tuple[float, float] = POSITIVE
    # An argument that is known to move the distribution anywhere along the axis.
    slider: str | None = None

    def __reduce_ex__(self, protocol: Any) -> Any:
        module = self.build.__module__
        declared = getattr(sys.modules.get(module), self.name, None)
        if module != "__main__" and getattr(declared, "definition", None) is self:
            return _imported, (module, self.name)
        return super().__reduce_ex__(protocol)

    def __deepcopy__(self, memo: dict) -> "Definition":
        return self


_Definition = Definition  # its name in the pickles of 0.1.0


def _imported(module: str, name: str) -> Definition:
    """Pickles call this by its name, so it must stay here."""
    return getattr(import_module(module), name).definition


@dataclass(frozen=True)
class Link:
    """Supplies a component's argument as `factor * parameter ** power`.

    With `positive`, the family's parameter is positive even if the argument may
    be any real number. `Link("lam", factor=-1, positive=True)` turns the Poisson
    minimum into a maximum.
    """

    name: str
    factor: float = 1
    power: float = 1
    positive: bool = False

    def argument(self, value: Value) -> Value:
        """The component's argument, from the family's parameter."""
        if self.power == 1:
            return self.factor * value
        return (value * self.factor ** (1 / self.power)) ** self.power

    def parameter(self, argument: Parameter) -> Parameter:
        """The declaration of the family's parameter, from the argument's."""
        neutral = argument.neutral
        return replace(
            argument,
            domain="positive" if self.positive else argument.domain,
            dimension=argument.dimension / self.power,
            neutral=neutral and (neutral / self.factor) ** (1 / self.power),
        )


@dataclass(frozen=True)
class Component(Stored, kind="component"):
    """A baseline or a generator. `baseline` and `generator` make one."""

    definition: Definition
    bindings: tuple[tuple[str, Link | float], ...] = ()

    @property
    def name(self) -> str:
        return self.definition.name

    @property
    def formula(self) -> str:
        """The LaTeX for a baseline's G(x), or for a generator's F in terms of G."""
        definition = self.definition
        if definition.formula or not definition.build.__module__.startswith(_OURS):
            return definition.formula
        from lifedist.distributions.symbolic import formulas, printing

        return printing.latex(formulas.own_cdf(Component(definition)))

    @property
    def parameters(self) -> dict[str, Parameter]:
        """The parameters that it brings to a family, by name."""
        return {
            link.name: link.parameter(self.definition.parameters[argument])
            for argument, link in self.sources().items()
            if isinstance(link, Link)
        }

    def using(self, **bindings: str | float | Link) -> "Component":
        """Rename arguments (with a string), fix them (a number) or `Link` them."""
        merged = dict(self.bindings)
        for argument, source in bindings.items():
            parameter = look_up(
                self.definition.parameters, argument, f"parameter of {self.name}"
            )
            if isinstance(source, str | Link):
                merged[argument] = Link(source) if isinstance(source, str) else source
            else:
                merged[argument] = float(parameter.checked(argument, source))
        return replace(self, bindings=tuple(merged.items()))

    def sources(self) -> dict[str, Link | float]:
        """What supplies each argument of the definition."""
        own = {name: Link(name) for name in self.definition.parameters}
        return own | dict(self.bindings)

    def steps(self, values: Mapping[str, Value]) -> list[Step]:
        """Its steps at these values of the family's parameters."""
        steps = self.definition.build(
            **{
                argument: s.argument(values[s.name]) if isinstance(s, Link) else s
                for argument, s in self.sources().items()
            }
        )
        if not isinstance(steps, list) or not all(isinstance(s, Step) for s in steps):
            raise TypeError(f"{self.name} must return a list of steps")
        if steps.count(flip) % 2:
            raise ValueError(f"{self.name} uses flip an odd number of times")
        return steps

    @property
    def _definition(self) -> Definition:
        """The way by which a pickle finds a function that a script declared."""
        return self.definition

    def _record(self) -> Record:
        return {"definition": self.definition, "bindings": self.bindings}

    def _restore(self, record: Record) -> None:
        Component.__init__(self, record["definition"], record["bindings"])

    def __repr__(self) -> str:
        kind = "baseline" if self.definition.is_baseline else "generator"
        return f"<{kind} {self.name}({', '.join(self.parameters)})>"


_Decorator = Callable[[Callable[..., list[Step]]], Component]


def _declare(
    is_baseline: bool, formula: str, declared: Mapping[str, Parameter]
) -> _Decorator:
    def decorate(build: Callable[..., list[Step]]) -> Component:
        defaults = dict.fromkeys(inspect.signature(build).parameters, Parameter())
        for name in declared:
            look_up(defaults, name, f"argument of {build.__name__}")
        parameters = defaults | dict(declared)
        # The component takes the function's name, so tell pickle where it went.
        build.__qualname__ += "._definition.build"
        return Component(
            Definition(build.__name__, is_baseline, build, parameters, formula)
        )

    return decorate


def baseline(formula: str = "", /, **parameters: Parameter) -> _Decorator:
    """Declare a baseline: a function that returns the steps from log x to log(F/S).

    Parameters
    ----------
    formula
        The CDF in LaTeX, for `Component.formula`. `Family.formula` reads the steps.
    **parameters
        A `Parameter` for each argument that is not a plain positive shape.

    Examples
    --------
    >>> import numpy as np
    >>> import lifedist as ld
    >>> @ld.baseline(scale=ld.Parameter(dimension=1))
    ... def lomax(shape, scale):
    ...     return [ld.steps.shift(-np.log(scale)), *ld.steps.power_of_sf(shape)]
    >>> print(f"{ld.compose(lomax)(shape=2, scale=1).sf(1):.4f}")
    0.2500
    """
    return _declare(True, formula, parameters)


def generator(formula: str = "", /, **parameters: Parameter) -> _Decorator:
    """Declare a generator: a function that returns steps between two log-odds.

    The arguments are those of `baseline`.

    Examples
    --------
    >>> import lifedist as ld
    >>> @ld.generator(c=ld.Parameter(neutral=1))
    ... def odds_power(c):
    ...     return [ld.steps.stretch(c)]
    >>> ld.compose("weibull", odds_power).param_names
    ('shape', 'scale', 'c')
    """
    return _declare(False, formula, parameters)
