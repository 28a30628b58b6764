"""Estimate the term structure of interest rates from bond and money-market prices.

The public names are those of ``__all__``. They are listed in ``__init__.pyi`` and imported on
first use, so that the command line starts at once.
"""

import lazy_loader

__version__ = "1.1.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
