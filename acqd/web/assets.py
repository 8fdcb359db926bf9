"""The page's files: compressed once, and sent again only when they have changed."""

import gzip
import hashlib
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import RedirectResponse

from acqd.errors import AcqdError

STATIC = Path(__file__).resolve().with_name("static")
TYPES = {
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".svg": "image/svg+xml",
}
REVALIDATE = "no-cache"  # so that an upgrade shows at once
FOR_EVER = "private, max-age=31536000, immutable"  # for an address that names its content
GZIP_LEVEL = 6  # higher levels take twice as long for under 1 %
KEPT_FILES = 256  # several times as many as the page has

router = APIRouter(include_in_schema=False)


class _Asset(NamedTuple):
    plain: bytes
    packed: bytes
    digest: str


@router.api_route("/", methods=["GET", "HEAD"])
def index(request: Request) -> Response:
    return static(request, "index.html")


@router.get("/favicon.ico")
def no_icon() -> Response:
    return Response(status_code=204)


@router.get("/vendor/plotly.min.js")
def current_plotly() -> Response:
    """Leads to an address that changes with the library, and so can be cached for ever."""
    target = f"plotly-{_asset(_plotly()).digest}.min.js"
    return RedirectResponse(target, headers={"Cache-Control": REVALIDATE})


@router.get("/vendor/plotly-{digest}.min.js")
def plotly(request: Request, digest: str) -> Response:
    if digest != _asset(_plotly()).digest:
        return current_plotly()
    return _send(request, _plotly(), FOR_EVER)


@router.get("/static/{name:path}")
def static(request: Request, name: str) -> Response:
    files = {path.relative_to(STATIC).as_posix(): path for path in STATIC.rglob("*")}
    if name not in files or files[name].suffix not in TYPES:
        raise HTTPException(404, f"the page has no file {name!r}")
    return _send(request, files[name], REVALIDATE)


def _plotly() -> Path:
    """Found without importing the package, which is slow."""
    if (spec := find_spec("plotly")) is None or spec.origin is None:
        raise AcqdError("the package plotly is missing; install acqd again")
    return Path(spec.origin).parent / "package_data" / "plotly.min.js"


def _send(request: Request, path: Path, caching: str) -> Response:
    asset = _asset(path)
    headers = {"ETag": f'W/"{asset.digest}"', "Cache-Control": caching, "Vary": "Accept-Encoding"}
    if asset.digest in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    if "gzip" not in request.headers.get("accept-encoding", ""):
        return Response(asset.plain, headers=headers, media_type=TYPES[path.suffix])
    headers["Content-Encoding"] = "gzip"
    return Response(asset.packed, headers=headers, media_type=TYPES[path.suffix])


def _asset(path: Path) -> _Asset:
    return _load(path, path.stat().st_mtime_ns)


@lru_cache(maxsize=KEPT_FILES)
def _load(path: Path, _modified_ns: int) -> _Asset:
    plain = path.read_bytes()
    return _Asset(plain, gzip.compress(plain, GZIP_LEVEL), hashlib.sha256(plain).hexdigest()[:16])
