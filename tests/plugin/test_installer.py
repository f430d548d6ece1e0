"""The engine's set-up with real Pythons and real pip, against servers of the tests' own. It needs no QGIS."""

import http.server
import json
import os
import shutil
import socket
import ssl
import subprocess
import sys
import sysconfig
import threading
from dataclasses import replace
from pathlib import Path

import pytest

from hydrantflow import packages
from hydrantflow.plugin.engine import folders, installer, interpreters
from hydrantflow.plugin.engine.installation import EngineState, Installation, RunListener
from hydrantflow.plugin.engine.installer import SetupOptions
from hydrantflow.plugin.engine.process import EngineError, RunCancelled

from support.places import ROOT, need

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="tests/wine does this for Windows")

QUIET = RunListener(lambda _: None, lambda _: None, lambda: False)
REAL_PYTHON = Path(sys._base_executable).resolve()


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


def claiming(folder, version, system="linux-x86_64", then="exit 1", macos=("15.1", "arm64")):
    """A program that says it is this Python, for those that this machine cannot have."""
    path = folder / f"{version}-{system}" / "python"
    facts = {"version": list(map(int, version.split("."))), "platform": system, "macos": macos, "home": ""}
    facts = json.dumps(facts | dict.fromkeys(("executable", "base_executable", "prefix"), str(path)))
    return script(path, f"case \"$2\" in *facts*) echo 'facts: {facts}';; *) {then};; esac")


def refusal(engine, **options):
    with pytest.raises(EngineError) as refused:
        installer.install(engine, SetupOptions(**options), QUIET)
    return str(refused.value)


@pytest.fixture
def engine(tmp_path):
    return Installation(tmp_path / "motor å")


@pytest.fixture
def on_the_computer(monkeypatch):
    return lambda *pythons: monkeypatch.setattr(interpreters, "candidates", lambda: list(pythons))


@pytest.fixture
def only_index(monkeypatch):
    """Leave pip nothing to ask but this address."""

    def choose(address):
        for name in [
            name for name in os.environ if name.startswith("PIP_") or name.lower().endswith("_proxy")
        ]:
            monkeypatch.delenv(name)
        for name, value in {"CONFIG_FILE": os.devnull, "INDEX_URL": address, "RETRIES": "1"}.items():
            monkeypatch.setenv(f"PIP_{name}", value)

    return choose


@pytest.fixture
def serve(tmp_path):
    """Start a server on this machine that gives every request the same status."""
    servers = []

    def start(status, tls=False):
        class Handler(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                self.send_error(status)

            do_CONNECT = do_GET

        server = http.server.HTTPServer(("127.0.0.1", 0), Handler)
        if tls:
            pem, openssl = tmp_path / "own.pem", need(shutil.which("openssl"), "OpenSSL")
            options = ["-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=test"]
            subprocess.run(
                [openssl, "req", *options, "-keyout", pem, "-out", pem], check=True, capture_output=True
            )
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(pem)
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        servers.append(server)
        return f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}"

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture
def closed_port():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


@pytest.mark.parametrize(
    ("index", "proxy", "expected"),
    [
        ("closed", None, "The package index cannot be reached"),
        ("untrusted", None, "certificate is not trusted"),
        (403, None, "refuses the download"),
        (404, None, "refuses the download"),
        (200, None, "refuses the download"),  # a firewall's own page
        ("untrusted", 407, "The proxy wants a login"),
        (404, "closed", "The proxy does not answer"),
        (404, "socks", "cannot use a SOCKS proxy"),
    ],
)
def test_trouble_on_the_way_to_the_index_is_named_and_no_other_python_is_tried(
    engine, on_the_computer, only_index, serve, closed_port, tmp_path, index, proxy, expected
):
    def address(kind):
        named = {"closed": closed_port, "socks": closed_port.replace("http", "socks5h")}
        return named.get(kind) or (serve(200, tls=True) if kind == "untrusted" else serve(kind))

    index_address, lookups = address(index) + "/simple", []
    only_index(index_address)
    on_the_computer(REAL_PYTHON, claiming(tmp_path, "3.12", then=f"touch {tmp_path}/tried"))

    def proxy_for(url):
        lookups.append(url)
        return dict.fromkeys(("http_proxy", "https_proxy"), address(proxy)) if proxy else {}

    message = refusal(engine, proxy_for=proxy_for)
    assert expected in message
    assert "Install Python" not in message
    assert lookups == [index_address]
    assert not (tmp_path / "tried").exists()
    assert (engine.state(), engine.environment.exists()) == (EngineState.MISSING, False)


def test_an_index_without_a_wheel_is_not_blamed_on_the_network(engine, wheels, only_index, tmp_path):
    (tmp_path / "index/six").mkdir(parents=True)
    six = shutil.copy(next(wheels.glob("six-*")), tmp_path / "index/six")
    (tmp_path / "index/six/index.html").write_text(f'<a href="{Path(six).name}">six</a>')
    only_index((tmp_path / "index").as_uri())
    message = refusal(engine, python=str(REAL_PYTHON))
    assert "has no wheel of wntr" in message
    assert "network" not in message.replace(str(tmp_path), "")


def test_each_unfit_python_gets_its_reason_and_the_advice_names_one_that_will_do(
    engine, on_the_computer, monkeypatch, tmp_path
):
    monkeypatch.setattr(sys, "platform", "darwin")
    on_the_computer(
        claiming(tmp_path, "3.9", "macosx-11.0-arm64"),
        claiming(tmp_path, "3.14", "macosx-11.0-arm64"),
        claiming(tmp_path, "3.12", "win32"),
        claiming(tmp_path, "3.12", "macosx-11.0-arm64", then="echo files have different Team IDs; exit 1"),
        script(tmp_path / "stray" / "python", "exit 9"),
    )
    lines = refusal(engine).splitlines()
    assert [line.partition("python: ")[2] for line in lines[1:-2]] == [
        "It is not Python 3.11 or later, but 3.9.",
        "It is Python 3.14, and the package WNTR is not available for that.",
        "It is built for win32. The package WNTR needs a 64-bit Python for Intel or AMD.",
        "macOS lets it load only packages that QGIS's makers have signed.",
    ]
    assert lines[-2].startswith("Install the 64-bit Python 3.13 from python.org")


@pytest.mark.parametrize(("release", "processor"), [("13.6", "arm64"), ("14.7", "x86_64")])
def test_too_old_a_macos_is_not_blamed_on_python(engine, on_the_computer, tmp_path, release, processor):
    on_the_computer(
        *(
            claiming(tmp_path, version, "macosx-11.0-arm64", macos=(release, processor))
            for version in ("3.9", "3.12")
        )
    )
    message = refusal(engine)
    assert "Upgrade macOS" in message
    assert "Install Python" not in message


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        ("Error: [Errno 28] No space left on device", "The disk is full"),
        ("Error: [WinError 5] Åtkomst nekad", "is in use or may not be changed"),
        ("OSError: [WinError 1260] Programmet blockeras av grupprincip", "A policy on this computer"),
        ("Error: [WinError 206] Filnamnet är för långt", "too long for Windows"),
        ("something unheard of", "something unheard of"),
    ],
)
def test_a_cause_on_the_computer_is_named_in_any_language_of_windows(engine, tmp_path, printed, expected):
    assert expected in refusal(
        engine, python=str(claiming(tmp_path, "3.12", then=f"echo '{printed}'; exit 1"))
    )


def test_a_folder_of_wheels_that_is_gone_is_named(engine, tmp_path):
    assert f"{tmp_path / 'usb'} is not there" in refusal(engine, wheels=str(tmp_path / "usb"))


@pytest.fixture(scope="module")
def wheels(tmp_path_factory):
    """The tested wheels for this system, but with an older six, as in a folder made for an earlier release."""
    folder = tmp_path_factory.mktemp("wheels")
    pins = [
        f"{name}=={version}" for name, version in (packages.tested_versions() | {"six": "1.16.0"}).items()
    ]
    (folder / "pins.txt").write_text("\n".join(pins))
    options = ["--quiet", "--no-deps", "-d", folder, "-c", folder / "pins.txt"]
    subprocess.run(
        [sys.executable, "-m", "pip", "download", *options, "-r", ROOT / "scripts/windows-packages.txt"],
        check=True,
    )
    yield folder
    shutil.rmtree(folder)


@pytest.fixture(scope="module")
def bundle(tmp_path_factory):
    """A Python laid out as in QGIS for macOS, which finds no standard library without its wrapper."""
    contents = tmp_path_factory.mktemp("Applications") / "QGIS.app" / "Contents"
    wrapper = script(
        contents / "MacOS/python",
        f'export PYTHONHOME="{contents}/Frameworks"\nexec "{contents}/MacOS/real" "$@"',
    )
    shutil.copy(REAL_PYTHON, contents / "MacOS/real")
    (contents / "Frameworks").symlink_to(sys.base_prefix)
    decoy = contents / Path(sysconfig.get_path("stdlib")).relative_to(sys.base_prefix)
    decoy.mkdir(parents=True)
    (decoy / "os.py").touch()  # or it would fall back on the folder that it was built for
    bare = subprocess.run([contents / "MacOS/real", "-c", ""], capture_output=True, text=True)
    assert "encodings" in bare.stderr
    return wrapper


@pytest.fixture(scope="module")
def installed(bundle, wheels, tmp_path_factory):
    """An engine in a profile, set up after a remembered Python and one that cannot make an environment failed."""
    folder = tmp_path_factory.mktemp("profile")
    engine = Installation.of_profile(folder)
    options = SetupOptions(python=str(folder / "uninstalled"), wheels=str(wheels), is_remembered=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(interpreters, "candidates", lambda: [claiming(folder, "3.13"), bundle])
        outcome = installer.install(engine, options, QUIET)
    yield engine, outcome
    shutil.rmtree(folder)


def test_the_next_python_is_tried_and_that_of_qgis_for_macos_will_do(installed, bundle, tmp_path):
    engine, outcome = installed
    assert (outcome.python, engine.state()) == (bundle, EngineState.READY)
    engine.run(["demo", f"--out={tmp_path}"], QUIET)
    assert json.loads((tmp_path / "run.json").read_bytes())["counts"]["pass"] > 100
    report = json.loads("\n".join(engine.run(["diagnostics", "--json"], QUIET)))
    assert report["untested_versions"] == ["six 1.16.0"]
    assert "pytest" not in report["packages"]


def test_an_older_folder_of_wheels_is_used_with_a_warning(installed):
    (warning,) = installed[1].warnings
    assert "not been tested with six 1.16.0." in warning


def test_a_repair_that_fails_or_is_cancelled_leaves_the_engine_as_it_was(installed, bundle, tmp_path):
    engine, _ = installed
    before = engine.read_record(), sorted(engine.environment.glob("lib/*/site-packages/*"))
    assert "The folder of wheels has no wntr" in refusal(engine, python=str(bundle), wheels=str(tmp_path))
    lines = []
    cancelling = RunListener(lines.append, lambda _: None, lambda: len(lines) > 1)
    with pytest.raises(RunCancelled):
        installer.install(engine, SetupOptions(python=str(bundle), wheels=str(tmp_path)), cancelling)
    assert (engine.read_record(), sorted(engine.environment.glob("lib/*/site-packages/*"))) == before
    assert engine.state() is EngineState.READY
    assert [path.name for path in engine.folder.iterdir() if path.is_dir() and "env" in path.name] == [
        "environment"
    ]


def test_the_engine_that_a_killed_repair_had_set_aside_comes_back(installed, bundle, tmp_path):
    engine, _ = installed
    engine.set_environment_aside()
    (engine.environment / "half").mkdir(parents=True)
    assert engine.state() is EngineState.BROKEN
    # It needs neither the folder of wheels, which is gone, nor any Python but its own.
    own = engine.environment / "bin/python"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(interpreters, "candidates", lambda: [bundle])
        installer.install(
            engine, SetupOptions(str(own), wheels=str(tmp_path / "usb"), is_remembered=True), QUIET
        )
    assert (engine.state(), (engine.environment / "half").exists()) == (EngineState.READY, False)
    assert "Successfully installed" not in engine.log_file.read_text()


def test_the_engine_of_0_1_0_is_moved_and_keeps_its_packages(installed, wheels, on_the_computer, tmp_path):
    """As on Windows, where the folder has changed. Only the untested package is replaced."""
    earlier, _ = installed
    python = str(earlier.environment / "bin/python")
    (earlier.folder / "ready.json").write_text(json.dumps({"python": python, "fingerprint": "of 0.1.0"}))
    (earlier.folder / "mina anteckningar.txt").touch()
    engine = Installation(tmp_path / "local/engine-1", earlier.profile)
    assert engine.state() is EngineState.OUTDATED
    on_the_computer(claiming(tmp_path, "3.10"), REAL_PYTHON)
    outcome = installer.install(engine, SetupOptions(), QUIET)
    assert (outcome.warnings, engine.state()) == ([], EngineState.READY)
    assert f"Successfully installed six-{packages.tested_versions()['six']}\n" in engine.log_file.read_text()
    assert [path.name for path in earlier.folder.iterdir()] == ["mina anteckningar.txt"]

    # Its own Python can be chosen too, although an upgrade replaces that.
    engine.write_record(replace(engine.read_record(), fingerprint="older"))
    installer.install(engine, SetupOptions(python=str(engine.environment / "bin/python")), QUIET)
    assert engine.state() is EngineState.READY
    shutil.rmtree(engine.folder)


def test_only_the_engine_of_a_deleted_profile_is_removed(tmp_path):
    owners = {
        "ours": "profiles/ours",
        "kept": "profiles/kept",
        "gone": "profiles/gone",
        "usb": "unplugged/usb",
    }
    for name, owner in owners.items():
        (tmp_path / f"engine-{name}").mkdir()
        (tmp_path / f"engine-{name}/profile.txt").write_text(str(tmp_path / owner))
    for name in ("ours", "kept"):
        (tmp_path / "profiles" / name).mkdir(parents=True)
    folders.clear_engines_of_deleted_profiles(tmp_path / "profiles/ours", tmp_path / "engine-ours")
    assert sorted(path.name for path in tmp_path.glob("engine-*")) == [
        "engine-kept",
        "engine-ours",
        "engine-usb",
    ]
