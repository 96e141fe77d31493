import os
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from metarail.cli import main

settings.register_profile(
    "quick",
    max_examples=60,
    derandomize=True,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "long", settings.get_profile("quick"), max_examples=1500, derandomize=False
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))

DATA = Path(os.environ.get("METARAIL_DATA", Path(__file__).parents[2] / "shared")).resolve()


@pytest.fixture(scope="session")
def data():
    if not (DATA / "public").is_dir():
        pytest.skip("the benchmark data is absent: set METARAIL_DATA to its folder")
    return DATA


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command line in an empty folder, and asserts its exit status."""
    monkeypatch.chdir(tmp_path)

    def invoke(line, status=0):
        result = CliRunner().invoke(main, line, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke
