import os
import shutil
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings

from bseq.backends.standby import solvers_on_standby

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Thousands of processes import the same modules, and the first of them must keep the bytecode.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False


@pytest.hookimpl(tryfirst=True)
def pytest_runtestloop(session):
    """Before the whole suite, and while the workers collect it, fetch and compile what it needs."""
    config = session.config
    is_whole = config.args_source != config.ArgsSource.ARGS and not config.option.keyword
    if is_whole and not config.option.collectonly and not hasattr(config, "workerinput"):
        # A search that loses its race is killed while it compiles, and the next one starts anew.
        # If this fails, so do the tests that need what is missing, and they say why.
        subprocess.run([sys.executable, "-m", "bseq", "doctor", "--install"], capture_output=True)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="module")
def standby():
    """For modules of many small solves, which then also show that none leaks into the next."""
    with solvers_on_standby():
        yield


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
