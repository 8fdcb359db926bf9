"""The application: the routes and the page's files, behind the guards."""

from importlib.metadata import version

from fastapi import FastAPI
from fastapi.middleware.gzip import GZipMiddleware

from acqd.station.web_settings import WebSettings
from acqd.store.database import Database
from acqd.web import assets, login
from acqd.web.errors import handle_errors
from acqd.web.guards import MAX_ADDRESS_BYTES, MAX_BODY_BYTES, Guards
from acqd.web.routes import live, methods, results, runs, spectra

DESCRIPTION = (
    'Times are UTC. A failure is answered with {"detail": "what is wrong"}. A request may have '
    f"{MAX_BODY_BYTES} bytes, and its address {MAX_ADDRESS_BYTES}. Where the station has a token, "
    "send it as 'Authorization: Bearer TOKEN'."
)


def create_app(database: Database, settings: WebSettings | None = None) -> FastAPI:
    """The caller closes the database."""
    settings = settings or WebSettings()
    # FastAPI's own documentation pages load their scripts from the internet.
    app = FastAPI(
        title="acqd",
        version=version("acqd"),
        description=DESCRIPTION,
        docs_url=None,
        redoc_url=None,
    )
    app.state.database = database
    app.state.token = token = settings.read_token()
    for routes in (live, runs, spectra, methods, results):
        app.include_router(routes.router, prefix="/api")
    app.include_router(assets.router)
    if token is not None:
        app.include_router(login.router)
    handle_errors(app)
    app.add_middleware(GZipMiddleware, compresslevel=assets.GZIP_LEVEL)
    app.add_middleware(Guards, settings=settings, token=token)
    return app
