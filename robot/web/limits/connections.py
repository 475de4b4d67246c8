"""The HTTP connections. When there are too many, the client that holds the most gives one up.

waitress speaks HTTP. Left alone, it stops accepting connections when it is full, and serves
requests in the order of arrival, so one client could stop everybody.
"""

import contextlib
import ipaddress
import socket
import time
from collections import Counter
from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from flask import Flask
from waitress import wasyncore
from waitress.adjustments import Adjustments
from waitress.channel import HTTPChannel
from waitress.server import TcpWSGIServer
from waitress.task import WSGITask

from robot.service.config import Web
from robot.web.guards import WAITED_TOO_LONG
from robot.web.limits.rates import client_of
from robot.web.limits.request_queue import Lane, RequestQueue, Task

MOST_CONNECTIONS = 300
MOST_BUFFERED_BYTES = 100 << 20
HEADER_SECONDS = 30
BODY_SECONDS = 300
_MOST_PIPELINED = 16
_LARGE_READ = 256 << 10
_READING_SECONDS_A_ROUND = 0.01
_ACCEPTS_A_ROUND = 32

_BUSY = "503 Service Unavailable", "Too many requests are open from your address. Try again."
_TOO_SLOW = "408 Request Timeout", "The request took too long to arrive. Try again."


class HttpServer:
    """Listens on `web.listen`. Raises OSError or ValueError if it cannot."""

    def __init__(self, app: Flask, web: Web, queue: RequestQueue) -> None:
        self.queue = queue
        self.trusted_proxy = web.trusted_proxy or ("*" if _is_loopback(web.host) else None)
        self.reading_seconds: dict[str, float] = {}
        """For each client, in this round."""
        self._sockets: dict[int, Any] = {}
        options: dict[str, Any] = {
            "listen": web.listen,
            "url_prefix": urlsplit(web.url).path.rstrip("/"),
            "ident": "logrobot",
            "connection_limit": 2 * MOST_CONNECTIONS,  # Never reached: `_make_room` comes first.
            "channel_timeout": 60,
            "cleanup_interval": 5,
            "max_request_header_size": 32 << 10,
            # Under this, a file that is too large gets a page that explains; over it, a bare 413.
            "max_request_body_size": 64 << 20,
            "inbuf_overflow": 128 << 10,
            "outbuf_overflow": 256 << 10,
            # Past this mark, a thread would wait for a client that does not read its answers.
            "outbuf_high_watermark": 2 * MOST_BUFFERED_BYTES,
        }
        settings = Adjustments(**options)
        try:
            for address in settings.listen:
                _Listener(self, app, self._sockets, settings, address)
        except OSError:
            self.close()
            raise

    def serve_one_round(self) -> None:
        """Read and write what the sockets are ready for, and close the connections past a limit."""
        self.reading_seconds.clear()
        wasyncore.loop(0.2, True, self._sockets, count=1)
        for connection in self._connections():
            if connection.is_too_slow():
                connection.refuse(*_TOO_SLOW)
        self._make_room(MOST_CONNECTIONS, lambda _: 1)
        self._make_room(MOST_BUFFERED_BYTES, _Connection.buffered_bytes)

    def close(self) -> None:
        """Close every connection, and stop listening."""
        for connection in self._connections():
            connection.handle_close()
        wasyncore.close_all(self._sockets)

    def _connections(self) -> list["_Connection"]:
        return [item for item in list(self._sockets.values()) if isinstance(item, _Connection)]

    def _make_room(self, limit: int, amount: Callable[["_Connection"], int]) -> None:
        """Close connections of the client that holds the most, until all are within `limit`."""
        amounts = {connection: amount(connection) for connection in self._connections()}
        while sum(amounts.values()) > limit:
            held: Counter[str] = Counter()
            for connection, count in amounts.items():
                held[connection.client] += count
            # Of that client's, first one that is not being answered, and has been silent longest.
            closed = min(
                (connection for connection in amounts if amounts[connection]),
                key=lambda c: (-held[c.client], bool(c.requests), -amounts[c], c.last_activity),
            )
            closed.refuse(*_BUSY)
            del amounts[closed]


class _WsgiTask(WSGITask):
    channel: "_Connection"

    def get_environment(self) -> dict[str, Any]:
        """Return the WSGI environment, with the client's real address."""
        environ: dict[str, Any] = super().get_environment()
        environ["REMOTE_ADDR"] = self.channel.address_of(self.request)
        environ[WAITED_TOO_LONG] = self.channel.waited_too_long
        return environ


class _Connection(HTTPChannel):
    task_class = _WsgiTask
    waited_too_long = False
    request: Any
    """The request that is still arriving, if any."""
    requests: Any
    """Those that have arrived and are not answered yet."""

    def __init__(self, listener: "_Listener", *arguments: Any, **options: Any) -> None:
        super().__init__(listener, *arguments, **options)
        self._http = listener.http
        self.client = client_of(self.addr[0])
        self._request_began = time.monotonic()
        self._task: Task | None = None

    def address_of(self, request: Any) -> str:
        """Return the visitor's IP address: the one that a trusted proxy names, or the peer's."""
        peer = str(self.addr[0])
        forwarded: str = request.headers.get("X_FORWARDED_FOR", "")
        if forwarded and self._http.trusted_proxy in ("*", peer):
            return forwarded.rpartition(",")[2].strip()
        return peer

    def buffered_bytes(self) -> int:
        """Return the size of the requests not yet answered, and of the answers not yet read."""
        requests = filter(None, [*self.requests, self.request])
        # A judge's download may be larger than all the buffers together.
        unsent = 0 if self._task and self._task.lane == "desk" else self.total_outbufs_len
        return unsent + sum(int(request.body_bytes_received) for request in requests)

    def is_too_slow(self) -> bool:
        """Return True if a request has taken too long to arrive, however steadily it trickles."""
        if self.request is None or self.requests:
            return False
        allowed = BODY_SECONDS if self.request.headers_finished else HEADER_SECONDS
        return time.monotonic() - self._request_began > allowed

    def refuse(self, status: str, text: str) -> None:
        """Say why, unless an answer is under way, and close at once."""
        if self.socket and not self.total_outbufs_len:
            head = (
                f"HTTP/1.1 {status}\r\nContent-Type: text/plain\r\nContent-Length: {len(text)}\r\n"
                "Retry-After: 5\r\nConnection: close\r\n\r\n"
            )
            with contextlib.suppress(OSError):
                self.socket.send(f"{head}{text}".encode())
        self.handle_close()

    def queue_request(self) -> None:
        """Put the first request that has arrived in the queue."""
        request = self.requests[0]
        self._task = Task(
            client=client_of(self.address_of(request)),
            lane=self._lane_of(request),
            size=request.body_bytes_received,
            run=lambda: self._answer(waited_too_long=False),
            refuse=lambda: self._answer(waited_too_long=True),
        )
        self._http.queue.add(self._task)

    def handle_read(self) -> None:
        """Read what has come, unless this client has had its share of the round."""
        if self.request is None:
            self.client, self._request_began = client_of(self.addr[0]), time.monotonic()
        seconds, client, began = self._http.reading_seconds, self.client, time.monotonic()
        if seconds.get(client, 0) > _READING_SECONDS_A_ROUND:
            return
        super().handle_read()
        seconds[client] = seconds.get(client, 0) + time.monotonic() - began
        # Behind a proxy, a connection belongs to the visitor whose request it carried last.
        for request in (self.request, *self.requests[:1]):
            if request and request.headers_finished:
                self.client = client_of(self.address_of(request))
        if len(self.requests) > _MOST_PIPELINED:
            self.refuse(*_BUSY)

    def recv(self, buffer_size: int) -> bytes:
        """Read a plain body in large pieces. Anything else is slow to parse, so in small ones."""
        if self.request is not None:
            left = self.request.content_length - self.request.body_bytes_received
            buffer_size = max(buffer_size, min(left, _LARGE_READ))
        return super().recv(buffer_size)

    def handle_close(self) -> None:
        """Close the connection, and take its waiting request off the queue."""
        super().handle_close()
        if self._task:
            self._http.queue.remove(self._task)
            self._task = None  # It refers to this connection, whose buffers must be freed now.

    def _answer(self, *, waited_too_long: bool) -> None:
        self.waited_too_long = waited_too_long
        self.service()

    def _lane_of(self, request: Any) -> Lane:
        """Return the lane in which a request waits: "pages", "checks" or "desk"."""
        if request.error:
            return "pages"
        # As the application will see it, so that no spelling of a path gets a check another lane.
        path = f"/{request.path.lstrip('/')}".removeprefix(self.adj.url_prefix)
        if path == "/desk" or path.startswith("/desk/"):
            return "desk"
        return "pages" if request.command in ("GET", "HEAD") else "checks"


class _Listener(TcpWSGIServer):
    channel_class: Any = _Connection
    active_channels: Any

    def __init__(
        self,
        http: HttpServer,
        app: Any,
        sockets: dict[int, socket.socket],
        settings: Adjustments,
        address: Any,
    ) -> None:
        self.http = http
        # Given a dispatcher, waitress starts no threads of its own.
        dispatcher: Any = http.queue
        super().__init__(app, sockets, dispatcher=dispatcher, adj=settings, sockinfo=address)

    def add_task(self, task: Any) -> None:
        task.queue_request()

    def handle_accept(self) -> None:
        """Accept several connections, so that a burst does not keep the next visitor waiting."""
        for _ in range(_ACCEPTS_A_ROUND):
            before = len(self.active_channels)
            super().handle_accept()
            if len(self.active_channels) == before:
                return


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
