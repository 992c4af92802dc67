"""Generated lifetime distributions: compose them, evaluate them, fit them.

The public names are listed in `__init__.pyi`. Each is imported on first use, so
that the command line starts at once.
"""

import lazy_loader

from lifedist.records import register_retired_modules

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
register_retired_modules()
