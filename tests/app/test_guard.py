"""The app lets nobody else in. Every request here goes to the app that the test has started."""

import asyncio
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from ccbm import limits
from tests.app.running import running

SOCKET = "_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with running(tmp_path_factory.mktemp("app")) as address:
        yield urlsplit(address)


def status(address, path, method="GET", **headers):
    connection = HTTPConnection(address.hostname, address.port, timeout=60)
    try:
        connection.request(method, path, headers={key.replace("_", "-"): x for key, x in headers.items()})
        return connection.getresponse().status
    finally:
        connection.close()


def test_only_the_printed_address_gives_the_page(address):
    assert (address.hostname, status(address, address.path)) == ("127.0.0.1", 200)
    assert len(address.path) > 32
    for path in ("/", "/report", address.path[:-2] + "/", "/%C3%A9/", f"/x/..{address.path}"):
        assert status(address, path) == 403


def test_a_foreign_host_or_origin_is_refused_even_with_the_secret(address):
    assert status(address, address.path, Host=f"other.example:{address.port}") == 403
    for origin in ("http://other.example", "null", "http://127.0.0.1"):
        assert status(address, address.path, Origin=origin) == 403
    assert status(address, address.path, "POST") == 403


def test_a_socket_needs_the_secret_the_host_and_the_origin(address):
    ours, path = f"http://{address.netloc}", address.path + SOCKET
    assert status(address, path, Origin=ours, **UPGRADE) == 101
    assert status(address, f"/{SOCKET}", Origin=ours, **UPGRADE) == 403
    assert status(address, path, **UPGRADE) == 403
    assert status(address, path, Origin="http://other.example", **UPGRADE) == 403
    assert status(address, path, Origin="http://other.example", Host="other.example", **UPGRADE) == 403


def test_an_upload_is_refused_by_its_length_before_it_is_read(address):
    ours, path = f"http://{address.netloc}", address.path + "_nicegui/client/x/upload/1"
    assert status(address, path, "POST", Origin=ours, Content_Length=str(2 * limits.UPLOAD_BYTES)) == 413
    assert status(address, path, "POST", Origin=ours, Transfer_Encoding="chunked") == 411


def test_the_address_that_starts_the_browser_works_once():
    guard = pytest.importorskip("ccbm.app.guard").Guard(None, 8000)
    scope = {"type": "http", "method": "GET", "path": f"/{guard.ticket}"}
    sent = []

    async def send(message):
        sent.append(message)

    for _ in range(2):
        asyncio.run(guard({**scope, "headers": [(b"host", b"127.0.0.1:8000")]}, None, send))
    assert [message["status"] for message in sent if "status" in message] == [303, 403]
    assert (b"location", f"/{guard.secret}/".encode()) in sent[0]["headers"]
