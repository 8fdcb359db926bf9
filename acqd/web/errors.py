"""Every failure reaches the client as `{"detail": "what is wrong"}`."""

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from acqd.errors import AcqdError, InputError
from acqd.store.errors import StoreError


def refusal(status: int, detail: str) -> JSONResponse:
    return JSONResponse({"detail": detail}, status)


def handle_errors(app: FastAPI) -> None:
    app.exception_handler(AcqdError)(_deliberate)
    app.exception_handler(RequestValidationError)(_malformed)
    app.exception_handler(OverflowError)(_too_large)
    app.exception_handler(Exception)(_unexpected)


async def _deliberate(_: Request, error: AcqdError) -> JSONResponse:
    if isinstance(error, InputError):
        return refusal(400, str(error))
    return refusal(503 if isinstance(error, StoreError) else 409, str(error))


async def _malformed(_: Request, error: RequestValidationError) -> JSONResponse:
    faults = (
        f"{'.'.join(map(str, each['loc'][1:] or each['loc']))}: {each['msg']}"
        for each in error.errors()
    )
    return refusal(422, "\n".join(faults))


async def _too_large(_: Request, error: OverflowError) -> JSONResponse:
    return refusal(422, f"a number or date is out of range: {error}")


async def _unexpected(_: Request, error: Exception) -> JSONResponse:
    """The server logs the traceback afterwards."""
    return refusal(500, f"acqd failed ({type(error).__name__}); its log has the details")
