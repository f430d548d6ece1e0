"""The plugin's entry point, which QGIS loads and unloads."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.gui import QgisInterface
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon

from .. import logs
from ..language import set_default, tr
from . import ICON
from .compat import QAction
from .diagnostics import CopyDiagnosticsTask
from .engine import profile
from .panel.dock import HydrantFlowPanel
from .processing.provider import PROVIDER_ID, HydrantFlowProvider

_MENU = "&HydrantFlow"


class HydrantFlowPlugin:
    """The plugin: its Processing provider, its panel and its menu.

    ``qgis_process`` has no user interface, and calls only :meth:`initProcessing`.
    """

    def __init__(self, iface: QgisInterface | None) -> None:
        set_default("sv" if QgsApplication.locale().startswith("sv") else "en")
        logs.start_logging()
        self._iface = iface
        self._provider: HydrantFlowProvider | None = None
        self._actions: list[QAction] = []
        self._diagnostics: CopyDiagnosticsTask | None = None
        self.panel: HydrantFlowPanel | None = None

    def initProcessing(self) -> None:
        """Register the Processing provider, unless that has been done."""
        if self._provider is None:
            self._provider = HydrantFlowProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        """Register the provider, and add the panel, the toolbar button and the menu."""
        self.initProcessing()
        if self._iface is None:
            return
        self.panel = HydrantFlowPanel(self._iface)
        self._iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        window = self._iface.mainWindow()
        toggle = QAction(QIcon(ICON), tr("HydrantFlow panel"), window)
        self.panel.setToggleVisibilityAction(toggle)
        layout = QAction(tr("Print layout"), window)
        layout.triggered.connect(self._open_print_layout)
        engine = QAction(tr("Engine…"), window)
        engine.triggered.connect(self._open_engine_dialog)
        diagnostics = QAction(tr("Copy diagnostics"), window)
        diagnostics.triggered.connect(self._copy_diagnostics)
        self._actions = [toggle, layout, engine, diagnostics]
        self._iface.addToolBarIcon(toggle)
        for action in self._actions:
            self._iface.addPluginToMenu(_MENU, action)

    def unload(self) -> None:
        """End any run and the engine, and remove everything that the plugin has added to QGIS."""
        if self._iface is not None and self.panel is not None:
            self.panel.shut_down()
            self._iface.removeToolBarIcon(self._actions[0])
            self._iface.removeDockWidget(self.panel)
            for action in self._actions:
                self._iface.removePluginMenu(_MENU, action)
            for part in (self.panel, *self._actions):
                sip.delete(part)
            self.panel, self._actions = None, []
        if self._provider is not None and not sip.isdeleted(self._provider):
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._provider = None
        if self._diagnostics is not None and not sip.isdeleted(self._diagnostics):
            self._diagnostics.cancel()
        profile.resident.shut_down()
        logs.stop_logging()

    def _copy_diagnostics(self) -> None:
        """Start collecting the diagnostics, unless that is already under way."""
        if self._diagnostics is None or sip.isdeleted(self._diagnostics):
            self._diagnostics = CopyDiagnosticsTask(self._iface)
            QgsApplication.taskManager().addTask(self._diagnostics)

    def _open_print_layout(self) -> None:
        """Show the results page, and open a print layout of its result."""
        if self.panel is not None:
            self.panel.setUserVisible(True)
            self.panel.tabs.setCurrentWidget(self.panel.page)
            self.panel.page.open_layout()

    def _open_engine_dialog(self) -> None:
        from qgis import processing

        processing.execAlgorithmDialog(f"{PROVIDER_ID}:setup_engine")
