"""EEG complexity measures. The calls that __init__.pyi lists load their modules when first used."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
