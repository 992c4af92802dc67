"""Plots, exported tables and the command line."""

import lazy_loader

# The modules that `lifedist` offers as its own attributes.
__getattr__, _, _ = lazy_loader.attach(__name__, ["plots"])
