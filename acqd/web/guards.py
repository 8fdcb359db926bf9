"""What every request must pass before a route sees it, and the headers of every answer."""

from collections.abc import Collection
from contextlib import suppress
from ipaddress import ip_address
from urllib.parse import urlsplit

from fastapi import HTTPException, Request, Response
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from acqd.station.web_settings import WebSettings, is_loopback
from acqd.web import login
from acqd.web.errors import refusal

MAX_BODY_BYTES = 1024 * 1024  # holds the ids of a year's runs, or any method
MAX_ADDRESS_BYTES = 8192  # as in common proxies
TOO_LARGE = f"a request may have at most {MAX_BODY_BYTES} bytes; send it in parts"
READING = ("GET", "HEAD")

HEADERS = {
    # Plotly writes style elements, and draws its downloads through data: and blob: images.
    "Content-Security-Policy": (
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
        "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guards:
    def __init__(self, app: ASGIApp, settings: WebSettings, token: str | None) -> None:
        self._app, self._settings, self._token = app, settings, token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        answer = self._refusal(Request(scope)) or self._app
        await answer(scope, _limited(receive), send_with_headers)

    def _refusal(self, request: Request) -> Response | None:
        host = _host_name(f"//{request.headers.get('host', '')}")
        if not self._is_ours(host, request):
            return refusal(
                403, f"this server is not known as {host!r}; add the name to web.allowed_hosts"
            )
        if request.method not in READING and _is_foreign(request, self._settings.allowed_hosts):
            return refusal(403, "a page from another address may not change anything here")
        if len(request.scope["path"]) + len(request.scope["query_string"]) > MAX_ADDRESS_BYTES:
            return refusal(414, f"an address may have at most {MAX_ADDRESS_BYTES} bytes")
        length = request.headers.get("content-length", "")
        if length.isdecimal() and int(length) > MAX_BODY_BYTES:
            return refusal(413, TOO_LARGE)
        return None if self._token is None else login.demand(request, self._token)

    def _is_ours(self, host: str, request: Request) -> bool:
        """Any other name may be a stranger's, pointed at this machine to get round the browser."""
        if is_loopback(host) or host in (self._settings.host, *self._settings.allowed_hosts):
            return True
        reached_at, _ = request.scope.get("server") or ("", 0)
        with suppress(ValueError):
            return ip_address(host) == ip_address(reached_at)
        return False


def _is_foreign(request: Request, allowed_hosts: Collection[str]) -> bool:
    """Browsers name the origin of every change, so a request without one is a program's."""
    if request.headers.get("sec-fetch-site") in ("cross-site", "same-site"):
        return True
    if (origin := request.headers.get("origin")) is None:
        return False
    host = request.headers.get("host", "")
    if origin in (f"http://{host}", f"https://{host}"):
        return False
    # A proxy may have replaced Host with our own address, or have left out its port.
    name = _host_name(origin)
    return name not in allowed_hosts or host.startswith(f"{name}:")


def _host_name(url: str) -> str:
    with suppress(ValueError):
        return urlsplit(url).hostname or ""
    return ""


def _limited(receive: Receive) -> Receive:
    """For a body that does not state its length."""
    received_bytes = 0

    async def limited() -> Message:
        nonlocal received_bytes
        message = await receive()
        received_bytes += len(message.get("body", b""))
        if received_bytes > MAX_BODY_BYTES:
            raise HTTPException(413, TOO_LARGE)
        return message

    return limited
