"""The token: a program sends it with each request, and a browser trades it for a cookie."""

import hmac
from string import Template
from urllib.parse import parse_qsl, quote, unquote

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse

from acqd.web.errors import refusal

COOKIE_LIFE_S = 365 * 86400  # a new token ends every login sooner
LONGEST_NAME = 60

# The form is sent to the address that it stands at, so a link to a view survives the login.
FORM = Template("""<!doctype html>
<html lang="en"><meta charset="utf-8"><title>Log in - acqd</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark"><link rel="icon" href="data:,">
<style>
  form { display: grid; gap: 1rem; max-width: 20rem; margin: 15vh auto; font: 1rem system-ui }
  label { display: grid; gap: .25rem }
  input, button { font: inherit; padding: .5rem }
</style>
<form method="post">
  <h1>acqd</h1>
  <p role="status">$message</p>
  <label>Your name, for the record of changes
    <input name="name" maxlength="$longest" autocomplete="username" required autofocus></label>
  <label>Token
    <input name="token" type="password" autocomplete="current-password" required></label>
  <button>Log in</button>
</form></html>
""")

router = APIRouter(include_in_schema=False)


def demand(request: Request, token: str) -> Response | None:
    """None if the request may pass."""
    scheme, _, given = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer" and _same(given, token):
        return None
    name, _, signature = request.cookies.get(_cookie_name(token), "").rpartition(".")
    if _same(signature, _sign(f"name {name}", token)):
        request.state.name = unquote(name)
        return None
    if request.scope["path"] == "/":
        return None if request.method == "POST" else _form("This station asks for its token.", 200)
    answer = refusal(401, "reload the page to log in, or send 'Authorization: Bearer TOKEN'")
    answer.headers["WWW-Authenticate"] = "Bearer"
    return answer


@router.post("/")
async def log_in(request: Request) -> Response:
    token: str = request.app.state.token
    fields = dict(parse_qsl((await request.body()).decode(errors="replace")))
    if not _same(fields.get("token", "").strip(), token):
        return _form("That is not this station's token.", 403)
    printable = "".join(filter(str.isprintable, fields.get("name", "")))
    name = quote(printable.strip()[:LONGEST_NAME], safe="")
    answer = Response(status_code=303, headers={"Location": "./"})
    answer.set_cookie(
        _cookie_name(token),
        f"{name}.{_sign(f'name {name}', token)}",
        max_age=COOKIE_LIFE_S,
        httponly=True,
        secure=request.headers.get("origin", "").startswith("https:"),
    )
    return answer


def _form(message: str, status: int) -> Response:
    return HTMLResponse(FORM.substitute(message=message, longest=LONGEST_NAME), status)


def _cookie_name(token: str) -> str:
    """Cookies ignore ports, and tunnels to several stations all end at localhost."""
    return f"acqd-{_sign('cookie', token)[:8]}"


def _sign(text: str, token: str) -> str:
    return hmac.new(token.encode(), text.encode(), "sha256").hexdigest()


def _same(given: str, expected: str) -> bool:
    return hmac.compare_digest(given.encode(), expected.encode())
