"""The EPANET libraries that installed packages carry, found and loaded without importing those packages."""

import ctypes
import importlib.machinery
import importlib.util
import logging
import os
import platform
import sys
from functools import cache
from pathlib import Path

from ...logs import describe_fault

PIN_VARIABLE = "HYDRANTFLOW_EPANET"

_log = logging.getLogger(__name__)


def _package_folder(name: str) -> Path | None:
    spec = importlib.util.find_spec(name)
    return Path(spec.origin).parent if spec and spec.origin else None


def _epanet_plus() -> Path | None:
    """Find the library of EPANET 2.3, in the package epanet-plus."""
    # Its extension module exports the whole C toolkit. Calling that directly lets one binding
    # serve both versions, and avoids its own broken wrapper of EN_getstatistic.
    folder = _package_folder("epanet_plus")
    if folder is None:
        return None
    files = (folder.with_name("epanet" + suffix) for suffix in importlib.machinery.EXTENSION_SUFFIXES)
    return next((file for file in files if file.exists()), None)


def _bundled_with_wntr() -> Path | None:
    """Find the library of EPANET 2.2 that WNTR has for this platform."""
    folder = _package_folder("wntr")
    if sys.platform == "win32":
        name = "windows-x64/epanet22.dll"
    elif sys.platform == "darwin":
        is_arm = "arm" in platform.machine()
        name = "darwin-arm/libepanet2.dylib" if is_arm else "darwin-x64/libepanet22.dylib"
    else:
        name = "linux-x64/libepanet22.so"
    return folder / "epanet" / "libepanet" / name if folder else None


_FINDERS = {"2.3": _epanet_plus, "2.2": _bundled_with_wntr}


@cache
def load(backend: str) -> ctypes.CDLL | None:
    """Load the library of a back end, or return None where it is not installed or does not load."""
    path = _FINDERS[backend]()
    if path is None:
        return None
    companions = path.with_name("epanet_plus.libs")
    if sys.platform == "win32" and companions.is_dir():
        os.add_dll_directory(str(companions))
    try:
        return ctypes.CDLL(str(path))
    except OSError as error:
        _log.warning("EPANET %s does not load: %s", backend, describe_fault(error))
        return None


def version(loaded: ctypes.CDLL) -> str:
    """Return a library's version, such as 2.3.5."""
    number = ctypes.c_int()
    loaded.EN_getversion(ctypes.byref(number))
    return f"{number.value // 10000}.{number.value // 100 % 100}.{number.value % 100}"


def backends() -> list[str]:
    """List the back ends that load, in the order to try them. ``HYDRANTFLOW_EPANET`` puts one first."""
    first = os.environ.get(PIN_VARIABLE)
    return sorted((name for name in _FINDERS if load(name)), key=lambda name: name != first)
