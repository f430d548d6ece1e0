"""Small questions to the engine that are asked in the background, so that the panel never waits for them."""

from __future__ import annotations

import threading
from contextlib import suppress
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot

from ...language import tr
from . import profile
from .installation import EngineState, Installation, RunListener
from .process import EngineError, RunCancelled


class EngineQuery(QObject):
    """One question at a time, of which only the latest is answered. It never leads to a set-up.

    ``answered`` carries the answer and an empty text, or else None and the error.
    """

    answered = pyqtSignal(object, str)
    _replied = pyqtSignal(object, object, str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._wanted: dict[str, Any] | None = None
        self._is_under_way = False
        self._is_closed = False
        self._replied.connect(self._on_reply)

    @property
    def is_waiting(self) -> bool:
        """Whether a question has been asked and not yet answered."""
        return self._wanted is not None

    def ask(self, request: dict[str, Any] | None) -> None:
        """Ask a question in place of any earlier one. None only withdraws the earlier one."""
        self._wanted = request
        if request is None or self._is_under_way or self._is_closed:
            return
        self._is_under_way = True
        threading.Thread(target=self._send, args=(profile.installation(), request), daemon=True).start()

    def close(self) -> None:
        """Drop any request and take no more, before the plugin is unloaded."""
        self._is_closed, self._wanted = True, None

    def _send(self, installation: Installation, request: dict[str, Any]) -> None:
        listener = RunListener(lambda _: None, lambda _: None, lambda: self._is_closed)
        answer, error = None, ""
        try:
            if installation.state() is not EngineState.READY:
                raise EngineError(tr("The engine is not set up yet. Run any study to set it up."))
            answer = profile.resident.request(installation, request, listener)
        except RunCancelled:
            error = tr("Cancelled")
        except (EngineError, OSError) as failure:
            error = str(failure)
        if not self._is_closed:
            with suppress(RuntimeError):  # the panel was deleted just now
                self._replied.emit(request, answer, error)

    @pyqtSlot(object, object, str)
    def _on_reply(self, request: dict[str, Any], answer: Any, error: str) -> None:
        self._is_under_way = False
        if request == self._wanted:
            self._wanted = None
            self.answered.emit(answer, error)
        else:
            self.ask(self._wanted)
