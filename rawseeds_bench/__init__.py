"""A 2D SLAM benchmark: datasets, scorer, error prediction and leaderboard.

The names in `__init__.pyi` are the library's stable interface; its modules are not. Each name is imported on
first use, so that scoring does not wait for the simulator's dependencies.
"""

import lazy_loader

__version__ = "0.1.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
