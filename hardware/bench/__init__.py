"""The simulated bench: the physics of a vacuum system, described in YAML and run on a virtual clock."""

from .bench import Bench
from .spec import BenchSpec

__all__ = ["Bench", "BenchSpec"]
