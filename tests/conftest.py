import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def embedded(monkeypatch):
    monkeypatch.setenv("BSEQ_MINIZINC", "embedded")


@pytest.fixture
def native(monkeypatch):
    program = shutil.which("minizinc")
    if program is None:
        assert not os.environ.get("CI"), "CI must test a native MiniZinc too"
        pytest.skip("no native MiniZinc is installed")
    monkeypatch.setenv("BSEQ_MINIZINC", program)
    return program
