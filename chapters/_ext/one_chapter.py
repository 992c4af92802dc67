"""Execute only the notebooks that LIFEDIST_EXECUTE lists, if it is set.

`make chapter` sets it. Any other notebook keeps its page from the last build or, if
Sphinx has to read it again, shows its stored outputs.
"""

import os
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.errors import ConfigError


def _notebooks(app: Sphinx) -> set[Path]:
    return set(Path(app.srcdir, "chapters").resolve().rglob("*.ipynb"))


def _chosen(app: Sphinx) -> set[Path]:
    names = os.environ["LIFEDIST_EXECUTE"].split()
    chosen = {Path(app.srcdir, name).resolve() for name in names}
    if unknown := chosen - _notebooks(app):
        raise ConfigError(f"the book has no notebook {min(unknown)}")
    return chosen


def _spare_the_others(app: Sphinx) -> None:
    # A change to Sphinx's own configuration would make it read every page again.
    others = [path.name for path in _notebooks(app) - _chosen(app)]
    env: Any = app.env
    env.mystnb_config = env.mystnb_config.copy(execution_excludepatterns=others)


def _read_again(app: Sphinx, *_: Any) -> list[str]:
    """A chosen notebook runs even if it is unchanged: the package may have changed."""
    return [str(app.env.path2doc(str(path))) for path in _chosen(app)]


def setup(app: Sphinx) -> dict[str, Any]:
    if "LIFEDIST_EXECUTE" in os.environ:
        app.connect("builder-inited", _spare_the_others, priority=900)
        app.connect("env-get-outdated", _read_again)
    return {"parallel_read_safe": True}
