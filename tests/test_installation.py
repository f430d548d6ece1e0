"""The product works away from the checkout, installed from a wheel and from a git URL."""

import json
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

from support.places import ROOT, need


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The work tree as a repository of its own, so that nothing uncommitted is missed."""
    need(shutil.which("git") and (ROOT / ".git").exists(), "git")
    folder = tmp_path_factory.mktemp("some-checkout")
    for name in run("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    run("git", "init", cwd=folder)
    run("git", "add", ".", cwd=folder)
    run(
        "git", "-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "test", cwd=folder
    )
    return folder


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", folder, repository, cwd=folder)
    return next(folder.glob("*.whl"))


def test_the_wheel_installs_one_package_and_no_tests(wheel):
    names = zipfile.ZipFile(wheel).namelist()
    assert {name.split("/")[0].split("-")[0] for name in names} == {"hydrantflow"}
    assert not [name for name in names if "/tests/" in name]


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_demo_runs_from_an_installed_copy(source, wheel, repository, town, tmp_path):
    venv.create(tmp_path / "env")
    paths = sysconfig.get_paths("venv", {"base": str(tmp_path / "env")})
    python = shutil.which("python", path=paths["scripts"])
    target = wheel if source == "wheel" else f"git+{repository.as_uri()}"
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", target, cwd=tmp_path)
    # The dependencies are borrowed. A plain path does not bring along the editable checkout.
    Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    result = json.loads(
        run(shutil.which("hydrantflow", path=paths["scripts"]), "demo", "--json", cwd=tmp_path)
    )
    assert result["counts"] == town.counts
    assert Path(result["inputs"]["network"]["path"]).is_relative_to(tmp_path.resolve())
