import importlib
import os

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import jacket as jk

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=150,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_ignore_collect(collection_path, config):
    """The essential tests must run where the packages that the others import are missing."""
    if config.option.markexpr == "essential" and collection_path.match("test_*.py"):
        return "mark.essential" not in collection_path.read_text("utf-8")
    return None


def pytest_collection_modifyitems(items):
    """The longest tests go first, so that no worker is left alone with them at the end."""
    items.sort(key=lambda item: item.path.name != "test_instruction_sets.py")


@pytest.fixture
def rng():
    return np.random.default_rng(2005)


@pytest.fixture
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def empty_cache():
    jk.clear_cache()
    yield
    jk.clear_cache()


@pytest.fixture(scope="session")
def torch():
    """Optional for `make test`, and required in CI."""
    return (
        importlib.import_module("torch") if os.environ.get("CI") else pytest.importorskip("torch")
    )
