"""The engine as the QGIS profile knows it: its folder, the user's choices and the proxy."""

from __future__ import annotations

from pathlib import Path
from urllib.parse import quote, urlsplit

from qgis.core import QgsApplication, QgsNetworkAccessManager, QgsProcessingFeedback, QgsSettings
from qgis.PyQt.QtCore import QLockFile
from qgis.PyQt.QtNetwork import QNetworkProxy

from ...language import tr
from .installation import Choice, Installation, Listener
from .process import EngineError

_GROUP = "hydrantflow/engine/"


def installation() -> Installation:
    return Installation(Path(QgsApplication.qgisSettingsDirPath(), "hydrantflow"))


def saved_choice() -> Choice:
    settings = QgsSettings()
    return Choice(
        python=settings.value(_GROUP + "python", ""),
        as_it_is=settings.value(_GROUP + "as_it_is", False, type=bool),
        wheels=settings.value(_GROUP + "wheels", ""),
        proxy=proxy_variables(),
    )


def save_choice(python: str, as_it_is: bool, wheels: str) -> None:
    settings = QgsSettings()
    for key, value in (("python", python), ("as_it_is", as_it_is), ("wheels", wheels)):
        settings.setValue(_GROUP + key, value)


def proxy_variables() -> dict[str, str]:
    """QGIS's proxy as pip reads it. Where QGIS uses the system's, pip finds that by itself."""
    manager = QgsNetworkAccessManager.instance()
    proxy = manager.fallbackProxy()
    if not proxy.hostName() or proxy.type() in (
        QNetworkProxy.ProxyType.NoProxy,
        QNetworkProxy.ProxyType.DefaultProxy,
    ):
        return {}
    scheme = "socks5h" if proxy.type() == QNetworkProxy.ProxyType.Socks5Proxy else "http"
    login = f"{quote(proxy.user(), safe='')}:{quote(proxy.password(), safe='')}@" if proxy.user() else ""
    address = f"{scheme}://{login}{proxy.hostName()}:{proxy.port()}"
    variables = {"http_proxy": address, "https_proxy": address}
    if direct := ",".join(urlsplit(entry).hostname or entry for entry in manager.noProxyList() if entry):
        variables["no_proxy"] = direct
    return variables


def listener(feedback: QgsProcessingFeedback) -> Listener:
    return Listener(feedback.pushConsoleInfo, feedback.setProgress, feedback.isCanceled)


def install(choice: Choice, feedback: QgsProcessingFeedback) -> None:
    """Set the engine up, unless another QGIS window or task is doing that."""
    engine = installation()
    try:
        engine.folder.mkdir(parents=True, exist_ok=True)
        lock = QLockFile(str(engine.folder / "setup.lock"))
        lock.setStaleLockTime(0)  # only the lock of a process that has ended is stale
        if not lock.tryLock(0):
            raise EngineError(tr("The engine is already being set up. Wait for that to finish."))
        try:
            feedback.setProgressText(tr("Setting up the engine"))
            engine.install(choice, listener(feedback))
        finally:
            lock.unlock()
    except OSError as error:
        raise EngineError(
            tr("{reason}. Check the free disk space and your rights, and run again.", reason=error)
        ) from error
