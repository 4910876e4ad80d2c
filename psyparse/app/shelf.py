"""The pages, figures and downloads that the views link to. They are held in memory."""

import mimetypes
import secrets
from collections.abc import Mapping
from urllib.parse import quote

from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response

ROUTE = "/files/{key}/{name:path}"
# These hold users' text, so they get an origin of their own and can load nothing.
_POLICY = (
    "sandbox allow-scripts allow-downloads; default-src 'none'; script-src 'unsafe-inline'; "
    "style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'"
)
# The workbench cannot look into such a frame, so the page in it says how tall it is.
_TELL_HEIGHT = b"""<script>new ResizeObserver(() => parent.postMessage(
document.documentElement.getBoundingClientRect().height, "*")).observe(document.body)</script>"""


class Shelf:
    """Sets of files, each under a key that cannot be guessed."""

    def __init__(self) -> None:
        self._sets: dict[str, Mapping[str, bytes]] = {}

    def put(self, files: Mapping[str, bytes]) -> str:
        self._sets[key := secrets.token_urlsafe()] = files
        return key

    def drop(self, key: str) -> None:
        self._sets.pop(key, None)

    async def serve(self, request: Request) -> Response:
        name = request.path_params["name"]
        content = self._sets.get(request.path_params["key"], {}).get(name)
        if content is None:
            return PlainTextResponse("This result has been replaced by a newer one.", 404)
        if "framed" in request.query_params:
            content += _TELL_HEIGHT
        kind = mimetypes.guess_type(name)[0] or "application/octet-stream"
        return Response(content, media_type=kind, headers={"Content-Security-Policy": _POLICY})


def address(key: str, name: str) -> str:
    return f"/files/{key}/{quote(name)}"
