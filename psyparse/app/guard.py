"""What keeps other sites away from the workbench, and the workbench away from other sites."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from psyparse.app.uploads import MAX_BYTES, TOO_LARGE

_OTHER_SITE = (
    "psyparse answers only its own page. Paste the address that it printed into the address bar."
)
_HEADERS = {
    # Shiny and the trees set styles on single elements. No script runs that is not a file of ours.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",  # or the browser would keep participants' data on the disk
}


class Guard:
    """Middleware that refuses every request and socket which another site's page could cause."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refusal = _refusal(scope)
        if refusal and scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await (refusal or self._app)(scope, receive, send_guarded)


def _refusal(scope: Scope) -> PlainTextResponse | None:
    headers = Headers(scope=scope)
    if not _is_own(headers):
        return PlainTextResponse(_OTHER_SITE, 403)
    if scope.get("method") == "POST":
        size = headers.get("content-length", "")
        if not size.isdecimal() or "transfer-encoding" in headers:
            return PlainTextResponse("an upload has to state its size", 411)
        if int(size) > MAX_BYTES:
            return PlainTextResponse(TOO_LARGE, 413)
    return None


def _is_own(headers: Headers) -> bool:
    """A site can point its own name at this machine, so the host is checked as well."""
    host = headers.get("host", "")
    return (
        host.partition(":")[0] in ("127.0.0.1", "localhost")
        and headers.get("origin", f"http://{host}") == f"http://{host}"
        and headers.get("sec-fetch-site", "none") in ("none", "same-origin")
    )
