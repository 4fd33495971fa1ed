"""Who may use the console: whoever has its token, from this computer, and not through another site's page."""

import hmac
import os
import re
import secrets
from contextlib import suppress
from functools import partial
from pathlib import Path

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..language.mistakes import InputError, Mistake

LOOPBACK = "127.0.0.1"

_NOTHING_ELSE = "default-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
CERTIFICATE_POLICY = f"{_NOTHING_ELSE}; img-src data:; style-src 'unsafe-inline'; sandbox"

_HEADERS = {
    "content-security-policy": (
        f"{_NOTHING_ELSE}; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "require-trusted-types-for 'script'"
    ),
    "cache-control": "no-store",
    "cross-origin-opener-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
}


def kept_token(path: Path) -> str:
    """It is made once and kept, so that an open page or a laboratory's system outlasts a restart."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError), open(path, "x", opener=partial(os.open, mode=0o600)) as file:
            file.write(secrets.token_urlsafe(24))
        token = path.read_text("utf-8", "replace").strip()
    except OSError as error:
        cure = "name another file with --token-file"
        raise InputError.at(str(path), f"the token cannot be kept here ({error.strerror}); {cure}") from None
    if not re.fullmatch(r"[A-Za-z0-9_-]{20,200}", token):
        raise InputError.at(
            str(path), "a token is 20 to 200 letters, digits, - and _; delete this file to get a new one"
        )
    return token


def refusal(status: int, error: InputError | str) -> Response:
    mistakes = error.mistakes if isinstance(error, InputError) else InputError.at("", error).mistakes
    return JSONResponse({"mistakes": list(map(as_json, mistakes))}, status)


def as_json(mistake: Mistake) -> dict[str, str]:
    return {"place": str(mistake.place), "message": mistake.text}


class Guard:
    """The token is the first part of every path. A cookie would go to every other port of this computer."""

    def __init__(self, inner: ASGIApp, token: str, port: int) -> None:
        self._inner, self._token = inner, token
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def sending(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        answering = self._objection(scope) or self._inner
        await answering({**scope, "root_path": f"/{self._token}"}, receive, sending)

    def _objection(self, scope: Scope) -> Response | None:
        headers = Headers(scope=scope)
        host = ",".join(headers.getlist("host")).lower()
        if host not in self._hosts:
            return refusal(403, f"the console answers only as {LOOPBACK} or localhost; correct the Host")
        if any(origin != f"http://{host}" for origin in headers.getlist("origin")):
            return refusal(403, "a page of another site cannot use the console; leave out the Origin")
        offered = scope["path"][1:].partition("/")[0]
        if not hmac.compare_digest(offered.encode(errors="replace"), self._token.encode()):
            return refusal(
                403, "the token is missing or wrong; use the address that 'knudsen console' printed"
            )
        return None
