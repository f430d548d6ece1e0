"""The question that asks for the user's consent before anything is installed."""

from __future__ import annotations

from qgis import utils
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QThread
from qgis.PyQt.QtWidgets import QMessageBox

from ...language import N_, tr
from .installation import EngineState
from .process import EngineError
from .profile import installation

_QUESTIONS = {
    EngineState.MISSING: N_("HydrantFlow needs to set up its calculation engine, once. Do that now?"),
    EngineState.BROKEN: N_("HydrantFlow's calculation engine is incomplete. Repair it now?"),
    EngineState.OUTDATED: N_("HydrantFlow has been upgraded. Bring its calculation engine up to date now?"),
}


def needs_setup() -> bool:
    """Tell whether the engine must be set up before a run, and if so ask the user to agree.

    Raises :class:`EngineError` if the user declines, or cannot be asked because there is no window or this is
    not the main thread.
    """
    engine = installation()
    state = engine.state()
    if state is EngineState.READY:
        return False
    if utils.iface is None or QThread.currentThread() != QgsApplication.instance().thread():
        raise EngineError(
            tr("The engine is not set up or not up to date. Run hydrantflow:setup_engine first.")
        )
    box = QMessageBox(
        QMessageBox.Icon.Question, "HydrantFlow", tr(_QUESTIONS[state]), parent=utils.iface.mainWindow()
    )
    box.setInformativeText(
        tr(
            "WNTR, EPANET and other Python packages take about 700 MB in {folder}. Those that are missing are downloaded. "
            "QGIS's own packages are left as they are.\n\nWithout internet, see Plugins > HydrantFlow > Engine.",
            folder=engine.folder,
        )
    )
    box.setStandardButtons(QMessageBox.StandardButton.Yes | QMessageBox.StandardButton.No)
    box.setDefaultButton(QMessageBox.StandardButton.Yes)
    if box.exec() != QMessageBox.StandardButton.Yes:
        raise EngineError(tr("Nothing was run, as the engine is not set up."))
    return True
