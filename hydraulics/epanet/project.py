"""The binding to EPANET's C toolkit, for one open model."""

import ctypes
import locale
import math
import os
import re
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...units import FOOT_M
from . import library
from .codes import EpanetOption, LinkKind, LinkValue, NodeValue, ObjectCount, TimeParameter

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

# EPANET's own factors: each flow unit, in the toolkit's order, per cubic foot a second.
_PER_CFS = (1.0, 448.831, 0.64632, 0.5382, 1.9837, 28.317, 1699.0, 2.4466, 101.94, 2446.6, 0.028317)
_LPS = 5
_FIRST_ERROR = 100  # lower codes are warnings
_REINITIALISE_FLOWS = 10
_TRIALS_TAKEN = 0
_PUMP_SECTION = re.compile(r"^\[PUMPS\]\n(.*?)^\[", re.MULTILINE | re.DOTALL)
_POWER = re.compile(r"^(\S+) \S+ \S+ (?:\S+ \S+ )*POWE\S* ([-+.\deE]+)(?!\S)", re.MULTILINE | re.IGNORECASE)
_PARSING = threading.Lock()  # the parser is the one part of EPANET that threads share
_OUTPUTS: dict[str, Any] = {
    "i": ctypes.c_int,
    "l": ctypes.c_long,
    "d": ctypes.c_double,
    "s": ctypes.c_char * 256,
}


class EpanetError(Exception):
    """An error code from the toolkit, with what EPANET wrote in its report."""

    def __init__(self, code: int, report: str) -> None:
        super().__init__(code, report)
        self.code = code
        self.report = report


class EpanetProject(AbstractContextManager["EpanetProject"]):
    """A model that is open in EPANET, with its hydraulic solver.

    Nodes and links are counted from 0, except in :meth:`call` and :meth:`get`, which pass their arguments on as
    they are. Values are in the model's own units, whose sizes are ``flow_lps``, ``length_m`` and ``bore_mm``.
    """

    def __init__(self, text: str, backend: str) -> None:
        self._handle = ctypes.c_void_p()
        self._solver_open = False
        self._folder = tempfile.TemporaryDirectory(prefix="epanet-", ignore_cleanup_errors=True)
        lib = library.load(backend)
        if lib is None:
            raise EpanetError(0, f"EPANET {backend} is not installed")
        self._lib = lib
        self._open(text)

        self.version = library.version(lib)
        self.has_bulk_getters = hasattr(lib, "EN_getnodevalues")
        self.node_count = self.count(ObjectCount.NODES)
        self.link_count = self.count(ObjectCount.LINKS)
        self.junction_count = self.node_count - self.count(ObjectCount.TANKS)
        flow_unit = self.get("i", "getflowunits")
        self.flow_lps = _PER_CFS[_LPS] / _PER_CFS[flow_unit]
        self.length_m = 1.0 if flow_unit >= _LPS else FOOT_M
        self.bore_mm = 1.0 if flow_unit >= _LPS else 25.4

    def _open(self, text: str) -> None:
        """Have EPANET read the text and open its solver, or raise :class:`EpanetError` with its report."""
        model = Path(self._folder.name, "model.inp")
        report = Path(self._folder.name, "model.rpt")
        model.write_text(text, encoding="ascii")
        with _PARSING, _numeric_locale_kept():
            self._lib.EN_createproject(ctypes.byref(self._handle))
            locale.setlocale(locale.LC_NUMERIC, "C")
            code = self._lib.EN_open(self._handle, _c_path(model), _c_path(report), b"")
        if code < _FIRST_ERROR:
            self._restore_pump_power(text)
            code = self._lib.EN_openH(self._handle)
        if code >= _FIRST_ERROR:
            self._release()  # which flushes the report
            written = report.read_text(encoding="ascii", errors="replace") if report.exists() else ""
            self._folder.cleanup()
            raise EpanetError(code, f"{written}\n{self._describe(code)}")
        self._solver_open = True
        self.call("setreport", b"MESSAGES NO")

    def _restore_pump_power(self, text: str) -> None:
        """Set each pump's power back to what the text states.

        EPANET 2.3.5 and 2.3.6 convert a pump's kW to horsepower twice, which makes it 34 % too strong.
        """
        for section in _PUMP_SECTION.findall(text):
            for pump, stated in _POWER.findall(section):
                link = self.get("i", "getlinkindex", pump.encode())
                read = self.get("d", "getlinkvalue", link, LinkValue.PUMP_POWER)
                if read and not math.isclose(read, float(stated)):
                    self.call("setlinkvalue", link, LinkValue.PUMP_POWER, float(stated))

    def _describe(self, code: int) -> str:
        message = ctypes.create_string_buffer(256)
        self._lib.EN_geterror(code, message, 255)
        return message.value.decode("ascii", "replace")

    def _release(self) -> None:
        if self._handle:
            if self._solver_open:
                self._lib.EN_closeH(self._handle)
            self._lib.EN_close(self._handle)
            self._lib.EN_deleteproject(self._handle)
            self._handle = ctypes.c_void_p()

    def __del__(self) -> None:
        self.close()

    def close(self) -> None:
        """Free EPANET's memory and remove the temporary files."""
        self._release()
        self._folder.cleanup()

    def __exit__(self, *_: object) -> None:
        self.close()

    def call(self, function: str, *arguments: Any) -> None:
        """Call ``EN_<function>``. A Python float is passed as a C double."""
        converted = [ctypes.c_double(item) if isinstance(item, float) else item for item in arguments]
        self._check(getattr(self._lib, "EN_" + function)(self._handle, *converted))

    def _check(self, code: int) -> None:
        if code >= _FIRST_ERROR:
            raise EpanetError(code, self._describe(code))

    def get(self, outputs: str, function: str, *arguments: Any) -> Any:
        """Call a function with output parameters: ``i`` int, ``l`` long, ``d`` double, ``s`` string."""
        cells = [_OUTPUTS[letter]() for letter in outputs]
        self.call(function, *arguments, *map(ctypes.byref, cells))
        values = [cell.value.decode() if isinstance(cell.value, bytes) else cell.value for cell in cells]
        return values[0] if len(values) == 1 else values

    def count(self, what: ObjectCount) -> int:
        """Return the number of objects of a kind."""
        return self.get("i", "getcount", what)

    def option(self, which: EpanetOption) -> float:
        """Read an analysis option."""
        return self.get("d", "getoption", which)

    def set_option(self, which: EpanetOption, value: float) -> None:
        """Set an analysis option."""
        self.call("setoption", which, float(value))

    def time(self, which: TimeParameter) -> int:
        """Read a time parameter, in seconds."""
        return self.get("l", "gettimeparam", which)

    def set_time(self, which: TimeParameter, seconds: int) -> None:
        """Set a time parameter."""
        self.call("settimeparam", which, ctypes.c_long(seconds))

    def link_kind(self, link: int) -> int:
        """Read the :class:`LinkKind` of one link."""
        return self.get("i", "getlinktype", link + 1)

    def states_and_settings(self) -> tuple[Floats, Floats]:
        """Read the present state and setting of every link."""
        return self.link_values(LinkValue.STATE), self.link_values(LinkValue.SETTING)

    def node_value(self, node: int, which: NodeValue) -> float:
        """Read a property of one node."""
        return self.get("d", "getnodevalue", node + 1, which)

    def set_node_value(self, node: int, which: NodeValue, value: float) -> None:
        """Set a property of one node."""
        self.call("setnodevalue", node + 1, which, float(value))

    def set_link_value(self, link: int, which: LinkValue, value: float) -> None:
        """Set a property of one link."""
        self._check(self._lib.EN_setlinkvalue(self._handle, link + 1, which, ctypes.c_double(value)))

    def node_values(self, which: NodeValue, nodes: Indices | None = None) -> Floats:
        """Read a property of these nodes, or of all."""
        return self._values("EN_getnodevalue", which, self.node_count, nodes)

    def link_values(self, which: LinkValue, links: Indices | None = None) -> Floats:
        """Read a property of these links, or of all."""
        return self._values("EN_getlinkvalue", which, self.link_count, links)

    def _values(self, getter: str, which: int, count: int, chosen: Indices | None) -> Floats:
        """Read a property of many elements, in one call where the library has one for that."""
        if self.has_bulk_getters:
            values = np.empty(count)
            read_all = getattr(self._lib, getter + "s")
            self._check(read_all(self._handle, which, ctypes.c_void_p(values.ctypes.data)))
            return values if chosen is None else values[chosen]
        read, cell = getattr(self._lib, getter), ctypes.c_double()
        pointer, cell_values = ctypes.byref(cell), []
        for index in range(count) if chosen is None else chosen.tolist():
            if code := read(self._handle, index + 1, which, pointer):
                self._check(code)
            cell_values.append(cell.value)
        return np.array(cell_values, dtype=float)

    def remove_check_valve(self, link: int) -> None:
        """Turn a pipe with a check valve into a plain one, since EPANET cannot close it otherwise."""
        self.call("closeH")
        self.call("setlinktype", ctypes.byref(ctypes.c_int(link + 1)), LinkKind.PIPE, 0)
        self.call("openH")

    def restart(self) -> None:
        """Go back to the initial tank levels, link states and flows, at time zero."""
        self.call("initH", _REINITIALISE_FLOWS)

    def solve(self) -> int | None:
        """Solve the present time step. Returns the trials it took, or None if the equations have no solution."""
        if self._lib.EN_runH(self._handle, ctypes.byref(ctypes.c_long())) >= _FIRST_ERROR:
            return None
        trials = ctypes.c_double()
        self._check(self._lib.EN_getstatistic(self._handle, _TRIALS_TAKEN, ctypes.byref(trials)))
        return int(trials.value)

    def advance(self) -> int:
        """Step on to the next hydraulic event. Returns the seconds that passed; 0 at the end."""
        return self.get("l", "nextH")


@contextmanager
def _numeric_locale_kept() -> Iterator[None]:
    """Put the process's decimal sign back afterwards.

    EPANET 2.3 sets it to the user's when it creates a project, and 2.2 reads a model by it.
    """
    before = locale.setlocale(locale.LC_NUMERIC)
    try:
        yield
    finally:
        locale.setlocale(locale.LC_NUMERIC, before)


def _c_path(path: Path) -> bytes:
    """Encode a path for EPANET, relative to the current folder if it lies in that."""
    # C's fopen on Windows cannot spell every folder name. A worker's current folder is its
    # temporary one, so the relative path is plain ASCII.
    if path.resolve().is_relative_to(Path.cwd().resolve()):
        path = path.resolve().relative_to(Path.cwd().resolve())
    return str(path).encode("mbcs") if sys.platform == "win32" else os.fsencode(path)
