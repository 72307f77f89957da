"""Which requests are served.

A page from elsewhere, open in the driver's browser, can send requests to loopback too. Its
commands give themselves away by their Origin, and a name of its own that it has pointed at
loopback by the Host.
"""

import hmac
from urllib.parse import urlsplit

from aiohttp import web

from driver_vitals.dashboard.settings import is_loopback


def has_token(request: web.Request, token: str) -> bool:
    scheme, _, bearer = request.headers.get("Authorization", "").partition(" ")
    offered = bearer if scheme.lower() == "bearer" else request.query.get("token", "")
    return hmac.compare_digest(offered.encode(errors="replace"), token.encode())


def names_loopback(request: web.Request) -> bool:
    try:
        return is_loopback(urlsplit(f"//{request.headers.get('Host', '')}").hostname or "")
    except ValueError:
        return False


def is_own_origin(request: web.Request) -> bool:
    """Browsers name the origin of every POST; a program such as curl names none."""
    own = [f"{scheme}://{request.host}" for scheme in ("http", "https")]
    site = request.headers.get("Sec-Fetch-Site", "same-origin")
    return site == "same-origin" and request.headers.get("Origin", own[0]) in own
