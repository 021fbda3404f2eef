"""The paper's algorithms, and the greedy baselines.

The function named after an algorithm always computes exactly. `run` does so while the instance is within
reach, and beyond that turns to a sampled variant, which it labels.
"""

import lazy_loader

# The names are those of `__init__.pyi`. A solver that needs one algorithm does not wait for all.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
