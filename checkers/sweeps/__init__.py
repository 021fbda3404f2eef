"""A claim on every instance of a finite set."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(__name__, submod_attrs={"sweep": ["Sweep"]})
