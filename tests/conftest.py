import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def reference():
    """Find a file among other people's data, which the project does not carry."""

    def find(name):
        path = Path(os.environ.get("KNUDSEN_REFERENCE_DATA", ROOT.parent / "shared")) / name
        if not path.exists():
            pytest.skip(f"{name} is not here; set KNUDSEN_REFERENCE_DATA to the folder that holds it")
        return path

    return find


@pytest.fixture
def knudsen(tmp_path, monkeypatch):
    """Run the command line in this process, in an empty folder. A traceback fails the test."""
    from typer.testing import CliRunner

    from knudsen.engine.cli import app

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "160")

    def call(*arguments, typed=None):
        return CliRunner().invoke(app, [str(word) for word in arguments], input=typed, catch_exceptions=False)

    return call
