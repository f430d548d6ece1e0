"""The diagnosis of a failed set-up from what pip and Python printed, and the advice for each cause."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Sequence
from enum import Enum, auto
from pathlib import Path

from ...language import N_, tr
from .interpreters import SUPPORTED_VERSIONS, Interpreter


class SetupCause(Enum):
    """The cause of a failed attempt to set the engine up."""

    NOT_A_PYTHON = auto()
    TOO_OLD = auto()
    TOO_NEW = auto()
    WRONG_PROCESSOR = auto()
    MACOS_TOO_OLD = auto()
    BLOCKED = auto()
    UNSIGNED = auto()
    NO_ENVIRONMENT = auto()
    NO_PIP = auto()
    NO_WHEEL = auto()
    NOT_IN_FOLDER = auto()
    PIP_FAILED = auto()
    DOES_NOT_RUN = auto()
    LACKS_PACKAGES = auto()
    DISK_FULL = auto()
    LONG_PATH = auto()
    NO_ACCESS = auto()
    CERTIFICATE = auto()
    PROXY_LOGIN = auto()
    SOCKS = auto()
    PROXY = auto()
    NETWORK = auto()
    INDEX_REFUSES = auto()

    @property
    def another_python_may_help(self) -> bool:
        """Whether another Python is worth trying. It is not when the disk or the network is at fault."""
        return self not in (
            SetupCause.DISK_FULL,
            SetupCause.LONG_PATH,
            SetupCause.NO_ACCESS,
            *_NETWORK_PATTERNS,
        )


class SetupFailure(Exception):
    """A failed attempt to set the engine up with one Python. ``output`` is what the failing step printed."""

    def __init__(self, cause: SetupCause, output: Sequence[str] = ()) -> None:
        super().__init__(cause.name)
        self.cause = cause
        self.output = output


_LOCAL_PATTERNS = {
    SetupCause.DISK_FULL: r"No space left on device|Errno 28\b|WinError (112|39)\b|quota exceeded",
    SetupCause.BLOCKED: r"WinError (1260|4551|225)\b|Application Control policy|failed to map segment",
    SetupCause.UNSIGNED: r"different Team IDs|using Library Validation",
    SetupCause.LONG_PATH: r"Long Path support|WinError 206\b",
    SetupCause.NO_ACCESS: r"^(ERROR|Error).*(WinError (5|32)|Errno (13|30))\]",
}
_NETWORK_PATTERNS = {
    SetupCause.SOCKS: r"Missing dependencies for SOCKS",
    SetupCause.CERTIFICATE: r"CERTIFICATE_VERIFY_FAILED|SSLCertVerificationError",
    SetupCause.PROXY_LOGIN: r"(failed:|HTTP error|: ) ?407\b",
    SetupCause.PROXY: r"ProxyError",
    SetupCause.NETWORK: r"NewConnectionError|NameResolutionError|(Connect|Read)TimeoutError|ProtocolError"
    r"|ConnectionResetError|IncompleteRead|incomplete-download|DO NOT MATCH THE HASHES",
    SetupCause.INDEX_REFUSES: r"HTTP error [45]\d\d|[45]\d\d (Client|Server) Error|too many 5\d\d error",
}
_MISSING_PACKAGE = re.compile(
    r"No matching distribution found for (\S+)|The user requested \(constraint\) (\S+)"
)
_MIN_MACOS = {"arm64": 14, "x86_64": 15}  # the oldest releases that WNTR has wheels for

_MESSAGES = {
    SetupCause.NOT_A_PYTHON: N_("It does not start, or is not Python 3.11 or later."),
    SetupCause.TOO_OLD: N_("It is not Python 3.11 or later, but {version}."),
    SetupCause.TOO_NEW: N_("It is Python {version}, and the package WNTR is not available for that."),
    SetupCause.WRONG_PROCESSOR: N_(
        "It is built for {platform}. The package WNTR needs a 64-bit Python for Intel or AMD."
    ),
    SetupCause.MACOS_TOO_OLD: N_(
        "The package WNTR needs macOS 14 on Apple silicon, and macOS 15 on Intel. Upgrade macOS."
    ),
    SetupCause.BLOCKED: N_(
        "A policy on this computer stops it, or the packages in {folder}, from running. Ask your IT department "
        "to allow that folder, or to install a Python that has the packages."
    ),
    SetupCause.UNSIGNED: N_("macOS lets it load only packages that QGIS's makers have signed."),
    SetupCause.NO_ENVIRONMENT: N_("It cannot make a virtual environment that works."),
    SetupCause.NO_PIP: N_("It has no pip. On Debian and Ubuntu, install the package python3-venv."),
    SetupCause.NO_WHEEL: N_(
        "The package index has no wheel of {package} for Python {version} on {platform}."
    ),
    SetupCause.NOT_IN_FOLDER: N_(
        "The folder of wheels has no {package} for Python {version} on {platform}. Make the folder again for "
        "this release. For Windows, its scripts/build_wheels.py does that."
    ),
    SetupCause.PIP_FAILED: N_("The packages could not be installed."),
    SetupCause.DOES_NOT_RUN: N_("The packages were installed, but the engine does not run."),
    SetupCause.LACKS_PACKAGES: N_("The engine does not run in it. Check that it has all the packages."),
    SetupCause.DISK_FULL: N_("The disk is full. Free 1.5 GB for {folder}, and try again."),
    SetupCause.LONG_PATH: N_(
        "A path in {folder} is too long for Windows. Ask your IT department to turn on long paths."
    ),
    SetupCause.NO_ACCESS: N_(
        "A file in {folder} is in use or may not be changed. Close other QGIS windows, check your rights and "
        "your antivirus program, and try again."
    ),
    SetupCause.CERTIFICATE: N_(
        "The package index's certificate is not trusted, which is usual where a firewall inspects traffic. "
        "Set the variable PIP_CERT to your organisation's certificate file, or use a folder of wheels."
    ),
    SetupCause.PROXY_LOGIN: N_(
        "The proxy wants a login. Give a user and a password under Settings > Options > Network. "
        "If it takes only a Windows login, use a folder of wheels."
    ),
    SetupCause.SOCKS: N_("pip cannot use a SOCKS proxy. Choose an HTTP proxy, or use a folder of wheels."),
    SetupCause.PROXY: N_(
        "The proxy does not answer, or refuses the package index. Check it under Settings > Options > Network, "
        "or use a folder of wheels."
    ),
    SetupCause.NETWORK: N_(
        "The package index cannot be reached, or a download was cut short. Check the network and the proxy under "
        "Settings > Options > Network, or use a folder of wheels."
    ),
    SetupCause.INDEX_REFUSES: N_(
        "The package index, or a proxy on the way, refuses the download. Try again later, ask your IT department, "
        "or use a folder of wheels."
    ),
}


def local_cause(output: Sequence[str]) -> SetupCause | None:
    """Return the cause on this computer that a step's output points to, if any."""
    return _first_match(_LOCAL_PATTERNS, output)


def network_cause(output: Sequence[str]) -> SetupCause | None:
    """Return the cause on the way to the package index that pip's output points to, if any."""
    return _first_match(_NETWORK_PATTERNS, output)


def _first_match(patterns: dict[SetupCause, str], output: Sequence[str]) -> SetupCause | None:
    """Return the first cause whose pattern occurs in the output, if any."""
    text = "\n".join(output)
    return next(
        (cause for cause, pattern in patterns.items() if re.search(pattern, text, re.MULTILINE)), None
    )


def missing_package(output: Sequence[str]) -> str:
    """Return the requirement that pip found no wheel for, or "" if there is none."""
    match = _MISSING_PACKAGE.search("\n".join(output))
    return match[1] or match[2] if match else ""


def why_no_wheels(python: Interpreter) -> SetupCause | None:
    """Return the reason why the package index cannot have wheels for a Python, if there is one."""
    if python.platform.startswith("macosx"):
        release, processor = python.macos[0].partition(".")[0], python.macos[1]
        # A program built for an older macOS is told that every later one is 10.16.
        if release.isdigit() and 10 < int(release) < _MIN_MACOS.get(processor, 0):
            return SetupCause.MACOS_TOO_OLD
    elif python.platform not in ("win-amd64", "linux-x86_64"):
        return SetupCause.WRONG_PROCESSOR
    return SetupCause.TOO_NEW if python.version > max(SUPPORTED_VERSIONS) else None


def explain(failure: SetupFailure, python: Interpreter | None, folder: Path) -> str:
    """Word a failure's cause, with the next step where that depends on the cause."""
    return tr(
        _MESSAGES[failure.cause],
        folder=folder,
        package=missing_package(failure.output),
        version=python and python.version_text,
        platform=python and python.platform,
    )


def how_to_get_a_python() -> str:
    """Advise the user how to get a suitable Python on this operating system."""
    if sys.platform == "win32" and sys.version_info[:2] < min(SUPPORTED_VERSIONS):
        return tr(
            "Upgrade to QGIS 3.40 or later, or install the 64-bit Python 3.13 from python.org, and try again. "
            "A later Python will not do."
        )
    if sys.platform in ("win32", "darwin"):
        return tr(
            "Install the 64-bit Python 3.13 from python.org, and try again. A later Python will not do."
        )
    if "FLATPAK_ID" in os.environ:
        return tr(
            "QGIS in a Flatpak cannot see the system's Pythons. Put Python 3.13 in your home folder, for example "
            "with “uv python install 3.13”, and try again."
        )
    return tr("Install Python 3.11, 3.12 or 3.13, for example with “uv python install 3.13”, and try again.")
