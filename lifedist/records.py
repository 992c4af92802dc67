"""What a pickle holds, and how one from an earlier release is brought up to date.

A stored object is a *record*: a small dict of what defines it, with a version. To
change a record, append to its list in `_UPGRADES` a function from the last version
to the new one. Version 0 is the dict of attributes that release 0.1.0 pickled.

This module imports nothing else of the package, so that any part may use it.
"""

import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any, ClassVar, Self

Record = dict[str, Any]
_VERSION = "record version"  # no attribute has such a name, so version 0 lacks it


class Stored:
    """An object that is pickled as its record. Name the `kind` in the class line.

    Attributes that a user or a subclass has added are stored beside the record.
    """

    _kind: ClassVar[str]

    def __init_subclass__(cls, kind: str | None = None, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if kind is not None:
            cls._kind = kind

    def _record(self) -> Record:
        """Numbers, text, arrays and other stored objects; no class of our internals."""
        raise NotImplementedError

    def _restore(self, record: Record) -> None:
        """Fill a blank object from a record of the current version."""
        raise NotImplementedError

    def _strangers(self, attributes: Record) -> Record:
        """Those of the attributes that neither this object nor its class has."""
        return {
            name: value
            for name, value in attributes.items()
            if name not in vars(self) and not hasattr(type(self), name)
        }

    def __getstate__(self) -> Record:
        cls, record = type(self), self._record()
        bare = cls.__new__(cls)
        cls._restore(bare, record)
        added = cls._strangers(bare, vars(self))
        return {_VERSION: len(_UPGRADES[self._kind]), **record, "added": added}

    def __setstate__(self, record: Record) -> None:
        upgrades, version = _UPGRADES[self._kind], record.get(_VERSION, 0)
        if version > len(upgrades):
            raise ValueError(
                f"this {self._kind} was stored by a later release of lifedist, as a "
                f"record of version {version}, and this release reads up to version "
                f"{len(upgrades)}; upgrade lifedist to open it"
            )
        if version == 0:
            public = {k: v for k, v in record.items() if not k.startswith("_")}
            record = record | {"added": public}
        for upgrade in upgrades[version:]:
            record = record | upgrade(record)
        self._restore(record)
        vars(self).update(self._strangers(record["added"]))

    def __copy__(self) -> Self:
        twin = type(self).__new__(type(self))
        vars(twin).update(vars(self))
        return twin


def _unchanged(old: Record) -> Record:
    return {}


def _component_1(old: Record) -> Record:
    return {"definition": old["_definition"], "bindings": old["_bindings"]}


# For each kind, the way from every version to the next. Each function returns the
# fields that its version adds or changes.
_UPGRADES: dict[str, list[Callable[[Record], Record]]] = {
    "sample": [_unchanged],
    "component": [_component_1],
    "family": [_unchanged],
    "distribution": [_unchanged],
}

# Private modules that the pickles of 0.1.0 name, and where each class is found.
_RETIRED: dict[str, dict[str, str]] = {
    "lifedist.distributions._family": {"Family": "lifedist.distributions.family"},
    "lifedist.inference._batch": dict.fromkeys(
        ["Batch", "Rows", "Term"], "lifedist.search.batch"
    ),
    "lifedist.inference._estimator": {"Estimator": "lifedist.search.estimator"},
    "lifedist.inference._formulas": {"Finding": "lifedist.checking.formulas"},
    "lifedist.inference._newton": {"Climbs": "lifedist.search.newton"},
}


def _retired_class(module: str, name: str) -> type:
    if name not in _RETIRED[module]:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return getattr(import_module(_RETIRED[module][name]), name)


def register_retired_modules() -> None:
    """Let pickle import the modules of `_RETIRED`, which have no files."""
    for name in _RETIRED:
        module = sys.modules[name] = ModuleType(name)
        vars(module)["__getattr__"] = partial(_retired_class, name)
