"""Where the tests find programs and data that are not in the repository."""

import importlib.util
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def need(found, what):
    """Skip without something on a developer's machine, and fail without it in CI."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")
    return found


def public_data(name):
    folder = os.environ.get("HYDRANTFLOW_TEST_DATA")
    return need(folder and Path(folder).is_dir() and Path(folder, name), "HYDRANTFLOW_TEST_DATA")


def model_path(name):
    """One of WNTR's own models, or else a public one."""
    bundled = Path(importlib.util.find_spec("wntr").origin).parent / "library" / "networks" / f"{name}.inp"
    return bundled if bundled.exists() else public_data(f"networks/{name}.inp")


def public(*values):
    return pytest.param(*values, marks=pytest.mark.public_networks)
