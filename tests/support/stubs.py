"""A loopback HTTP server that stands in for an outside service."""

import base64
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

PIXEL = base64.b64decode("R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==")


@contextmanager
def stub(body=b"", status=200, content_type="application/json"):
    state = SimpleNamespace(body=body, status=status, calls=[])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            state.calls.append(SimpleNamespace(path=self.path, headers=self.headers, body=sent))
            self.send_response(state.status)
            self.send_header("Content-Type", content_type)
            self.end_headers()
            self.wfile.write(state.body)

        do_POST = do_GET

        def log_message(self, *args):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        state.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield state
        finally:
            server.shutdown()
