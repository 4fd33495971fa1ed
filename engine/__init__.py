"""Run vacuum and leak calibrations from YAML procedures. Whatever is not named here is private."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .api import InputError, fit, load, open_record, run, transmission

__all__ = ["InputError", "fit", "load", "open_record", "run", "transmission"]


def __getattr__(name: str) -> object:
    """Imported on first use, so that the command line starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(".api", __name__), name)
