"""Where the tests find programs and data that are not in the repository."""

import importlib.util
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
NO_PUBLIC_DATA = "needs the public data in HYDRANTFLOW_TEST_DATA"
#: ky10 has two solutions, with Pump-11 on or off. The EPANET 2.2 that WNTR has for Windows finds the other one.
where_ky10_has_passes = pytest.mark.skipif(
    os.name == "nt", reason="the two EPANETs for Windows disagree on ky10"
)


def need(found, what):
    """Skip without something on a developer's machine, and fail without it in CI."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")
    return found


def public_data(name):
    """Return the path of a file of the public data.

    Without HYDRANTFLOW_TEST_DATA the test is skipped, in CI too.
    """
    if not (folder := os.environ.get("HYDRANTFLOW_TEST_DATA")):
        pytest.skip(NO_PUBLIC_DATA)
    if not Path(folder, name).exists():
        pytest.fail(f"HYDRANTFLOW_TEST_DATA is set, but {Path(folder, name)} is not there")
    return Path(folder, name)


def model_path(name):
    """Return the path of one of WNTR's own models, or else of a public one."""
    bundled = Path(importlib.util.find_spec("wntr").origin).parent / "library" / "networks" / f"{name}.inp"
    return bundled if bundled.exists() else public_data(f"networks/{name}.inp")


def public(*values):
    """Mark a test's parameters as needing the public networks."""
    return pytest.param(*values, marks=pytest.mark.public_networks)
