"""A server on the loopback that takes the notifier's posts, and misbehaves on request."""

import json
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

SECRET_PATH = "/hooks/s3cret-path"


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        desk = self.server
        event = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        answer = desk.answer(event)
        desk.posts.append((answer, self.path, dict(self.headers), event))
        with suppress(OSError):
            if answer == "hang":
                desk.closing.wait()
            elif answer == "drip":
                self.wfile.write(b"HTTP/1.1 200 OK\r\n")
                while not desk.closing.wait(0.05):
                    self.wfile.write(b"X")
            elif answer == "garbage":
                self.wfile.write(b"\xff\x00 no HTTP\r\n\r\n")
            elif answer != "drop":
                self.send_response(answer)
                self.send_header("Location", "/elsewhere")
                self.send_header("Content-Length", "0")
                self.end_headers()

    def log_message(self, *_):
        pass


class HelpDesk(ThreadingHTTPServer):
    """`answer(event)` gives a status, or one of hang, drip, drop and garbage."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}{SECRET_PATH}"
        self.answer = lambda event: 200
        self.posts = []
        self.closing = threading.Event()

    def events(self, answer=200):
        return [post[3] for post in self.posts if post[0] == answer]


@contextmanager
def help_desk():
    with HelpDesk() as desk:
        threading.Thread(target=desk.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield desk
        finally:
            desk.closing.set()
            desk.shutdown()


def until(condition, timeout_s=60):
    deadline_s = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline_s, "timed out"
        time.sleep(0.01)
