"""Serves an application from a thread of its own."""

import asyncio
import ipaddress
import logging
import os
import socket
import threading
from collections.abc import Coroutine
from typing import Any

from aiohttp import web
from aiohttp.http import HttpProcessingError

SHUTDOWN_S = 0.5


class Server:
    """`url` is empty, and `problem` says why, until `listen` has succeeded."""

    def __init__(self, app: web.Application, host: str, port: int) -> None:
        self.url = self.problem = ""
        self._host, self._port = host, port
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        logger = logging.getLogger(__name__)
        logger.addFilter(_is_our_fault)
        # No access log: addresses hold the token.
        self._runner = web.AppRunner(
            app, access_log=None, logger=logger, shutdown_timeout=SHUTDOWN_S
        )
        self._wait(self._runner.setup())

    def listen(self) -> None:
        """Try to open the port. It may be busy, or the network not yet up; call again later."""
        if self.url:
            return
        family = socket.AF_INET6 if ":" in self._host else socket.AF_INET
        try:
            listener = socket.create_server((self._host, self._port), family=family)
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "unknown host"
            self.problem = f"cannot listen on {self._host} port {self._port}: {cause}; retrying"
            return
        self._wait(web.SockSite(self._runner, listener).start())
        self.url, self.problem = _url(*listener.getsockname()[:2]), ""

    def close(self) -> None:
        self._wait(self._runner.cleanup())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def _wait(self, work: Coroutine[Any, Any, Any]) -> None:
        asyncio.run_coroutine_threadsafe(work, self._loop).result()


def _is_our_fault(record: logging.LogRecord) -> bool:
    """A browser that tries HTTPS first, or hangs up, is worth no traceback."""
    error = record.exc_info[1] if record.exc_info else None
    return not isinstance(error, HttpProcessingError | ConnectionError)


def _url(host: str, port: int) -> str:
    if ipaddress.ip_address(host).is_unspecified:
        host = socket.gethostname()
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
