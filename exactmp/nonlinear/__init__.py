"""Two nonlinear filters: minima of quadratics, and the explicit DMZ solution."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
