"""The proxy that QGIS would use, as environment variables for pip."""

from __future__ import annotations

import logging
from urllib.parse import quote, urlsplit

from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import QNetworkProxy, QNetworkProxyFactory, QNetworkProxyQuery

_log = logging.getLogger(__name__)


def proxy_variables(address: str) -> dict[str, str]:
    """Return the variables that send pip to an address by QGIS's proxy, or else by the system's.

    Qt is asked for the system's because it runs an automatic proxy script, which pip does not.
    """
    manager = QgsNetworkAccessManager.instance()
    proxy, owner = manager.fallbackProxy(), "QGIS's"
    if proxy.type() == QNetworkProxy.ProxyType.NoProxy:
        return {}
    if proxy.type() == QNetworkProxy.ProxyType.DefaultProxy or not proxy.hostName():
        offered = (
            QNetworkProxyFactory.systemProxyForQuery(QNetworkProxyQuery(QUrl(address))) if address else []
        )
        # A script can offer several, and pip cannot use SOCKS.
        offered.sort(key=lambda candidate: candidate.type() == QNetworkProxy.ProxyType.Socks5Proxy)
        proxy, owner = next(iter(offered), QNetworkProxy()), "the system's"
    if not proxy.hostName():
        return {}
    scheme = "socks5h" if proxy.type() == QNetworkProxy.ProxyType.Socks5Proxy else "http"
    _log.info(
        "pip goes through %s %s proxy, %s a login.", owner, scheme, "with" if proxy.user() else "without"
    )
    login = f"{quote(proxy.user(), safe='')}:{quote(proxy.password(), safe='')}@" if proxy.user() else ""
    variables = dict.fromkeys(
        ("http_proxy", "https_proxy"), f"{scheme}://{login}{proxy.hostName()}:{proxy.port()}"
    )
    if direct := ",".join(urlsplit(entry).hostname or entry for entry in manager.noProxyList() if entry):
        variables["no_proxy"] = direct
    return variables
