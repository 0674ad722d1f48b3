"""A dataset's server, on loopback."""

import hashlib
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote


@contextmanager
def publisher(files, cut=None):
    """Yields its address and the names asked for. `cut` says how often to break a file off midway."""
    sums = "".join((f"{hashlib.sha256(content).hexdigest()} {name}\n") for name, content in files.items())
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(name := unquote(self.path[1:]))
            content = sums.encode() if name == "SHA256SUMS.txt" else files[name]
            self.send_response(200)
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            broken = requests.count(name) <= (cut or {}).get(name, 0)
            self.wfile.write(content[: len(content) // 2] if broken else content)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/", requests
        finally:
            server.shutdown()
