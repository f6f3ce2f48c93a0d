"""Serving the page on this computer alone."""

import os
import socket
import threading
import webbrowser
from collections.abc import Callable

import uvicorn
from fastapi import FastAPI
from fastapi.responses import HTMLResponse
from nicegui import app, ui

from ccbm.app.guard import Guard
from ccbm.app.page import show
from ccbm.app.workspace import Workspace
from ccbm.errors import CcbmError, InputError
from ccbm.text import Finding
from ccbm.text.notebook import as_html

_LOOPBACK = "127.0.0.1"
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><path fill="#14406b" d="M0 2h8v5H0z"/>'
    '<path fill="#f3c05a" d="M8 9h8v5H8z"/></svg>'
)


def serve(workspace: Workspace, port: int, opens_browser: bool, announce: Callable[[str], None]) -> None:
    """Serve until Ctrl-C. Port 0 is any that is free. `announce` gets the address once it works."""
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        raise InputError(Finding("app.port", port=str(port), cause=os.strerror(error.errno or 0))) from None
    port = listener.getsockname()[1]
    outer = FastAPI(openapi_url=None)
    guard = Guard(outer, port)

    @ui.page("/")
    def page() -> None:
        show(workspace)

    @app.get("/report")
    def report(tracked: bool = False) -> HTMLResponse:
        try:
            return HTMLResponse(workspace.report(tracked), headers={"cache-control": "no-store"})
        except CcbmError as error:
            return HTMLResponse(as_html([error.text("report")]))

    def started() -> None:
        announce(f"http://{_LOOPBACK}:{port}/{guard.secret}/")
        if opens_browser:
            address = f"http://{_LOOPBACK}:{port}/{guard.ticket}"
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    app.on_startup(started)
    app.on_shutdown(workspace.stop)
    ui.run_with(
        outer,
        mount_path=f"/{guard.secret}",
        title="ccbm",
        favicon=_ICON,
        language="en-US",
        tailwind=False,
        binding_refresh_interval=None,
        reconnect_timeout=60,
        gzip_middleware_factory=None,
        show_welcome_message=False,
    )
    config = uvicorn.Config(guard, log_level="error", proxy_headers=False, timeout_graceful_shutdown=2)
    with listener:
        uvicorn.Server(config).run([listener])
