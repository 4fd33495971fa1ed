"""Serves a console on the loopback address, and on no other."""

import os
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn

from ..language.mistakes import InputError
from .guard import LOOPBACK, Guard
from .routes import Console, application


@contextmanager
def serving(console: Console, port: int, token: str) -> Iterator[str]:
    """Gives the address to open."""
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise InputError.at(
            "--port", f"port {port} cannot be used ({cause}); choose another, or 0 for any that is free"
        ) from None
    with listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port = listener.getsockname()[1]
        config = uvicorn.Config(
            Guard(application(console), token, port),
            ws="none",
            lifespan="off",
            log_level="warning",
            proxy_headers=False,
            server_header=False,
        )
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            yield f"http://{LOOPBACK}:{port}/{token}/"
        finally:
            server.should_exit = True
            thread.join(timeout=2)
