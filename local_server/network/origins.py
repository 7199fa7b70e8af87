"""Which addresses are this computer's own, and which of a browser's requests may be answered."""

import contextlib
import ipaddress
from urllib.parse import urlsplit

LOOPBACK = "127.0.0.1"
HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",  # the rest of the policy is in each page
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


def is_loopback(host: str) -> bool:
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def why_refused(host: str, origin: str | None, local: bool) -> str | None:
    """Any site's page can open a WebSocket here, or point a name of its own at loopback.

    `host` and `origin` are the request's headers, and a `local` server listens on loopback.
    """
    if origin is not None and origin.lower().partition("://")[2] != host.lower():
        return "Pages of other sites may not ask this server."
    with contextlib.suppress(ValueError):
        if not local or is_loopback(urlsplit(f"//{host}").hostname or ""):
            return None
    return "This server answers only to localhost and its loopback address."
