import pytest

from knudsen.hardware.bench import Bench, BenchSpec


@pytest.fixture(scope="session")
def build():
    """Build a bench from sections in SI. Each volume gets a perfect gauge, named p_ and its own name."""

    def bench(seed=1, **sections):
        perfect = {f"p_{name}": {"at": name} for name in sections.get("volumes", {})}
        sections["gauges"] = perfect | sections.get("gauges", {})
        return Bench(BenchSpec.model_validate(sections), seed)

    return bench
