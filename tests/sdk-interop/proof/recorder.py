"""A loopback relay that keeps what passes between a client and the sandbox."""

import json
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from decimal import Decimal
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread
from typing import Any
from urllib.parse import urlsplit

from proof.sandbox import Store


@dataclass(frozen=True)
class Exchange:
    headers: dict[str, str]
    """The request's, with lower-case names."""
    body: bytes
    status: int
    reply: bytes


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) != len(pairs):
        raise ValueError(f"a key is repeated among {[key for key, _ in pairs]}")
    return members


def parse(body: bytes) -> Any:
    """Reads JSON without hiding anything: no digit is rounded and no repeated key dropped."""
    return json.loads(body, parse_float=Decimal, object_pairs_hook=_without_repeats)


@contextmanager
def recording(store: Store) -> Iterator[tuple[Store, list[Exchange]]]:
    """Gives the store under the relay's address, and the list that its traffic is added to."""
    exchanges: list[Exchange] = []
    target = urlsplit(store.url)

    class Relay(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            body = self.rfile.read(int(self.headers["Content-Length"]))
            headers = {name.lower(): value for name, value in self.headers.items()}
            with closing(HTTPConnection(target.netloc, timeout=60)) as connection:
                connection.request("POST", target.path, body, headers)
                response = connection.getresponse()
                reply = response.read()
            exchanges.append(Exchange(headers, body, response.status, reply))
            self.send_response_only(response.status)
            for name, value in response.getheaders():
                if name.lower() not in ("connection", "transfer-encoding"):
                    self.send_header(name, value)
            self.end_headers()
            self.wfile.write(reply)

    with HTTPServer(("127.0.0.1", 0), Relay) as server:
        Thread(target=server.serve_forever, kwargs={"poll_interval": 0.02}, daemon=True).start()
        try:
            yield replace(store, url=f"http://127.0.0.1:{server.server_port}{target.path}"), exchanges
        finally:
            server.shutdown()
