"""What stands between the page and every request, so that only its user gets in."""

import secrets
from hmac import compare_digest

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse, RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ccbm import limits

_FORM_BYTES = 2**16  # what a browser wraps around an uploaded file
_HEADERS = [
    # Vue compiles its templates in the page. Nothing may come from elsewhere, or go there.
    (
        b"content-security-policy",
        b"default-src 'self' 'unsafe-inline' 'unsafe-eval' data:; form-action 'none'; frame-ancestors 'self'",
    ),
    (b"referrer-policy", b"same-origin"),
    (b"x-content-type-options", b"nosniff"),
]


class Guard:
    """Passes on a request or a socket only if it has the secret, and comes from the page itself.

    The secret begins every path. A cookie would not do, since a browser sends that to every port.
    The `ticket` leads to the page once. It is for starting a browser, whose arguments other users can read.
    """

    def __init__(self, app: ASGIApp, port: int) -> None:
        self.app, self.secret, self.ticket = app, secrets.token_urlsafe(24), secrets.token_urlsafe(24)
        suffix = "" if port == 80 else f":{port}"
        self._hosts = (f"127.0.0.1{suffix}", f"localhost{suffix}")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message = {**message, "headers": [*message.get("headers", ()), *_HEADERS]}
            await send(message)

        refusal = None if scope["type"] == "lifespan" else self._refusal(scope)
        if refusal and scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await (refusal or self.app)(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> ASGIApp | None:
        """The response for a request that must not reach the page."""
        headers, first = Headers(scope=scope), scope["path"][1:].partition("/")[0].encode()
        only_reads = scope.get("method") in ("GET", "HEAD")
        host, origin = headers.get("host"), headers.get("origin")
        if host not in self._hosts or not (origin == f"http://{host}" or (origin is None and only_reads)):
            return PlainTextResponse("This request does not come from ccbm's own page.", 403)
        if only_reads and self.ticket and compare_digest(first, self.ticket.encode()):
            self.ticket = ""
            return RedirectResponse(f"/{self.secret}/", 303)
        if not compare_digest(first, self.secret.encode()):
            return PlainTextResponse("Open the address that ccbm app printed. It is new at each start.", 403)
        size = headers.get("content-length", "0")
        if "transfer-encoding" in headers or not size.isdecimal():
            return PlainTextResponse("A request must state its length.", 411)
        if int(size) > limits.UPLOAD_BYTES + _FORM_BYTES:
            return PlainTextResponse("The file is too large.", 413)
        return None
