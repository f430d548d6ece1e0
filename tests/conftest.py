import json
import os
import subprocess
import sys

import pytest
from hypothesis import settings

import hydrantflow
from hydrantflow.sample_networks import TOWN

from support.places import NO_PUBLIC_DATA

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_terminal_summary(terminalreporter):
    skipped = terminalreporter.stats.get("skipped", [])
    if left_out := sorted(report.nodeid for report in skipped if NO_PUBLIC_DATA in str(report.longrepr)):
        terminalreporter.section(f"{len(left_out)} tests were left out, as the public data is not here")
        terminalreporter.line("\n".join([*left_out, "docs/development.md says how to run them."]))


@pytest.fixture(scope="session", autouse=True)
def log_of_the_tests(tmp_path_factory):
    """Keep the tests' commands out of the developer's own log."""
    os.environ["HYDRANTFLOW_LOG"] = str(tmp_path_factory.mktemp("log") / "hydrantflow.log")


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a file in the test's folder."""

    def to_file(content, name="model.inp"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return to_file


@pytest.fixture
def rate(write):
    """Review a model text, and give the hydrants by id."""

    def run(text, hydrants=None, **options):
        options.setdefault("area_type", "A1")
        return hydrantflow.review(write(text), hydrants, **options).hydrants.set_index("hydrant_id")

    return run


@pytest.fixture
def command(tmp_path):
    """Run the real command in the test's folder."""

    def run(*arguments, **options):
        line = [sys.executable, "-m", "hydrantflow", *map(str, arguments)]
        done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, timeout=300, **options)
        done.json = lambda: json.loads(done.stdout)
        return done

    return run


@pytest.fixture(scope="session")
def town_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("town")


@pytest.fixture(scope="session")
def town(town_folder):
    """The review of the sample town, which is also written to ``town_folder``."""
    return hydrantflow.review(**TOWN, out=town_folder)
