"""Serves one page on loopback, for `replay --web`. aiohttp would add a third to the wait."""

import sys
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer

from local_server.network.origins import HEADERS, LOOPBACK, why_refused
from protocol.errors import TacError
from protocol.network_errors import cause


class PageServer(ThreadingTCPServer):
    """It listens from the start, and answers with `html` once it is told to `serve_forever`."""

    allow_reuse_address = sys.platform != "win32"  # where that would share a port that is taken
    daemon_threads = True
    html = b""

    def __init__(self, port: int) -> None:
        try:
            super().__init__((LOOPBACK, port), _Request)
        except OSError as error:
            raise TacError(f"Cannot listen on {LOOPBACK}:{port}: {cause(error)}.") from None
        self.url = f"http://{LOOPBACK}:{self.server_address[1]}/"

    def handle_error(self, *_: object) -> None:
        """A browser may leave at any time."""


class _Request(BaseHTTPRequestHandler):
    server: PageServer
    timeout = 30  # seconds

    def do_GET(self) -> None:
        if why := why_refused(self.headers.get("Host", ""), self.headers.get("Origin"), True):
            self.send_error(HTTPStatus.FORBIDDEN, explain=why)
        elif self.path.partition("?")[0] != "/":
            self.send_error(HTTPStatus.NOT_FOUND)
        else:
            self.send_response(HTTPStatus.OK)
            for name, value in HEADERS.items():
                self.send_header(name, value)
            self.send_header("Content-Type", "text/html; charset=utf-8")
            self.send_header("Content-Length", str(len(self.server.html)))
            self.end_headers()
            self.wfile.write(self.server.html if self.command == "GET" else b"")

    do_HEAD = do_GET

    def log_message(self, *_: object) -> None:
        pass
