"""The routes of the review page, and serving them on the loopback address."""

import json
import secrets
import socket
from collections.abc import Callable
from pathlib import Path
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from sklearn_onset.review.analysis import FILE_ERRORS, FRAME_RATE, PLAYBACK_RATE, TILE_COLUMNS
from sklearn_onset.review.guard import Guard
from sklearn_onset.review.library import ChangedOnDiskError
from sklearn_onset.review.workspace import Workspace

_PAGE = Path(__file__).with_name("page")
# Named here, since the system's own table may call a script plain text.
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_CHUNK_SECONDS = 5
_MAX_LEVEL = 15


class Api:
    """What the page may ask for. A recording is named by its key, and never by a path."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace

    def overview(self, body: Any) -> Any:
        return self.workspace.overview()

    def adapt(self, body: Any) -> Any:
        self.workspace.start_adapting()
        return self.workspace.adaptation

    def open(self, body: Any, key: str) -> Any:
        take = self.workspace.library.refresh()[key]
        saved, analysis = take.saved(), self.workspace.analysis(key)
        return {
            "saved": saved,
            "draft": take.review.draft(),
            "duration": analysis.duration,
            "threshold": analysis.candidates.threshold,
            "hasThreshold": analysis.candidates.has_threshold,
            "frequencies": analysis.frequencies.round().tolist(),
            "frameRate": FRAME_RATE,
            "tileColumns": TILE_COLUMNS,
            "sampleRate": PLAYBACK_RATE,
            "chunkSeconds": _CHUNK_SECONDS,
        }

    def progress(self, body: Any, key: str, since: int) -> Any:
        return self.workspace.analysis(key).progress(since)

    def tile(self, body: Any, key: str, level: int, index: int) -> bytes:
        return self.workspace.analysis(key).tile(min(level, _MAX_LEVEL), index)

    def sound(self, body: Any, key: str, index: int) -> bytes:
        n_samples = _CHUNK_SECONDS * PLAYBACK_RATE
        return self.workspace.analysis(key).sound(index * n_samples, n_samples)

    def draft(self, body: Any, key: str) -> Any:
        take = self.workspace.library.takes[key]
        take.saved()  # refuses a recording whose files lie elsewhere
        take.review.save_draft(body["draft"])

    def save(self, body: Any, key: str) -> Any:
        self.workspace.library.save(key, body, self.workspace.analysis(key).duration)
        return self.workspace.library.refresh()[key].saved()

    def unmark(self, body: Any, key: str) -> Any:
        self.workspace.library.unmark(key, body)
        return self.workspace.library.refresh()[key].saved()

    def route(self, method: str, path: str, answer: Callable[..., Any]) -> Route:
        """Answer on a thread, with bytes or JSON, and turn errors into messages."""

        async def endpoint(request: Request) -> Response:
            key, data = request.path_params.get("key"), await request.body()
            if key is not None and key not in self.workspace.library.takes:
                raise HTTPException(404, "The folder has no such recording.")
            try:
                body = json.loads(data) if data else None
                result = await run_in_threadpool(answer, body, **request.path_params)
            except ChangedOnDiskError as error:
                return PlainTextResponse(_encoded(error), 409)
            except FILE_ERRORS as error:
                return PlainTextResponse(_encoded(error), 400)
            except (LookupError, TypeError, OverflowError, RecursionError) as error:
                return PlainTextResponse(_encoded(f"The request is malformed: {error!r}"), 400)
            if isinstance(result, bytes):
                return Response(result, media_type="application/octet-stream")
            return Response(json.dumps(result), media_type="application/json")

        return Route(f"/api{path}", endpoint, methods=[method])


def _encoded(message: object) -> bytes:
    return str(message).encode(errors="replace")  # a file name need not be valid Unicode


def _page_file(request: Request) -> Response:
    files = {path.name: path for path in _PAGE.iterdir() if path.suffix in _TYPES}
    if (path := files.get(request.path_params.get("name", "index.html"))) is None:
        raise HTTPException(404)
    return Response(path.read_bytes(), media_type=_TYPES[path.suffix])


def make_app(workspace: Workspace, token: str, port: int) -> Starlette:
    """The whole application, behind its guard."""
    api = Api(workspace)
    routes = [
        api.route("GET", "/overview", api.overview),
        api.route("POST", "/adapt", api.adapt),
        api.route("GET", "/takes/{key}", api.open),
        api.route("GET", "/takes/{key}/progress/{since:int}", api.progress),
        api.route("GET", "/takes/{key}/tile/{level:int}/{index:int}", api.tile),
        api.route("GET", "/takes/{key}/sound/{index:int}", api.sound),
        api.route("PUT", "/takes/{key}/draft", api.draft),
        api.route("PUT", "/takes/{key}/labels", api.save),
        api.route("POST", "/takes/{key}/unmark", api.unmark),
        Route("/", _page_file),
        Route("/{name}", _page_file),
    ]
    return Starlette(routes=routes, middleware=[Middleware(Guard, token=token, port=port)])


def serve(workspace: Workspace, port: int, announce: Callable[[str], None]) -> None:
    """Listen on ``port``, or with 0 on a free one, announce the address, and serve until Ctrl-C."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise OSError(
            f"Port {port} cannot be used ({error.strerror}). Leave --port out."
        ) from error
    token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
    app = make_app(workspace, token, port)
    config = uvicorn.Config(
        app, log_level="warning", access_log=False, lifespan="off", ws="none", proxy_headers=False
    )
    with listener, workspace.running():
        announce(f"http://127.0.0.1:{port}/?token={token}")
        uvicorn.Server(config).run([listener])
