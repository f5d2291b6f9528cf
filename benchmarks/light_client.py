"""An HTTP client for a load that shares the server's cores. A general one takes several times the CPU.

Like the proxy, it keeps a few connections open, and opens another whenever all are in use.
"""

import asyncio
import re
from urllib.parse import urlsplit

_HEAD = re.compile(rb"HTTP/1.1 (\d+) .*?\r\nContent-Length: (\d+)\r\n", re.DOTALL | re.IGNORECASE)
# As the proxy, and as the app.
_MOST_IDLE, PATIENCE_S = 32, 12
NO_ANSWER = 0, b""


class _Connection(asyncio.Protocol):
    transport: asyncio.Transport
    answer: asyncio.Future[tuple[int, bytes]]
    _received = b""

    def data_received(self, data: bytes) -> None:
        self._received += data
        head, ended, body = self._received.partition(b"\r\n\r\n")
        if ended and (found := _HEAD.match(head + ended)) and len(body) >= int(found[2]):
            self._received = b""
            if b"\r\nConnection: close" in head:
                self.transport.close()
            if not self.answer.done():
                self.answer.set_result((int(found[1]), body))

    def connection_lost(self, error: Exception | None) -> None:
        if hasattr(self, "answer") and not self.answer.done():
            self.answer.set_result(NO_ANSWER)


class LightClient:
    def __init__(self, url: str) -> None:
        self._url, self._idle = urlsplit(url), list[_Connection]()

    async def call(self, method: str, path: str, headers: str, body: bytes) -> tuple[int, bytes]:
        """The status and the body, or `NO_ANSWER`. Each line of `headers` ends with CRLF."""
        loop = asyncio.get_running_loop()
        try:
            connection = await self._connection()
        except OSError:
            return NO_ANSWER
        connection.answer = loop.create_future()
        head = f"{method} {path} HTTP/1.1\r\nHost: {self._url.netloc}\r\n{headers}Content-Length: {len(body)}"
        connection.transport.write(f"{head}\r\n\r\n".encode() + body)
        giving_up = loop.call_later(PATIENCE_S, connection.transport.abort)
        answer = await connection.answer
        giving_up.cancel()
        if len(self._idle) < _MOST_IDLE:
            self._idle.append(connection)
        else:
            connection.transport.close()
        return answer

    def close(self) -> None:
        while self._idle:
            self._idle.pop().transport.close()

    async def _connection(self) -> _Connection:
        while self._idle:
            if not (connection := self._idle.pop()).transport.is_closing():
                return connection
        assert self._url.hostname and self._url.port
        loop = asyncio.get_running_loop()
        transport, connection = await loop.create_connection(_Connection, self._url.hostname, self._url.port)
        connection.transport = transport
        return connection
