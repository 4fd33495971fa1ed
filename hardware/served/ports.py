"""The instrument's end of a loopback socket or of a pseudo-terminal. Either has one client at a time."""

import contextlib
import os
import select
import socket
import sys
import tempfile
from pathlib import Path


class SocketPort:
    """Like a serial-to-Ethernet bridge, it gives a late reply to whichever client is there by then."""

    def __init__(self, port: int) -> None:
        self._listener = socket.create_server(("127.0.0.1", port))
        self._client: socket.socket | None = None
        self.address = f"TCPIP::127.0.0.1::{self._listener.getsockname()[1]}::SOCKET"

    def read(self, seconds: float) -> bytes:
        ready = select.select([self._listener, *filter(None, [self._client])], [], [], seconds)[0]
        if self._client is None or self._client not in ready:
            self._accept()
            return b""
        with contextlib.suppress(OSError):
            if data := self._client.recv(4096):
                if sys.platform == "linux":  # Or the client waits 40 ms after each command without a reply.
                    self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
                return data
        self.disconnect()
        return b""

    def write(self, data: bytes) -> None:
        self._accept()
        if self._client:
            with contextlib.suppress(OSError):
                self._client.sendall(data)

    def disconnect(self) -> None:
        if self._client:
            self._client.close()
        self._client = None

    def close(self) -> None:
        self.disconnect()
        self._listener.close()

    def _accept(self) -> None:
        while select.select([self._listener], [], [], 0)[0]:
            self.disconnect()
            with contextlib.suppress(OSError):
                self._client = self._listener.accept()[0]
                self._client.settimeout(1.0)
                self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)


class PtyPort:
    """Reached through a link, so that it can vanish and come back as a USB adapter does."""

    def __init__(self) -> None:
        if sys.platform == "win32":
            raise ValueError("Windows has no pseudo-terminals; serve on a socket")
        self._folder = tempfile.TemporaryDirectory(prefix="knudsen-")
        self._path = Path(self._folder.name, "port")
        self._ends = self._plug_in()
        self.address = f"ASRL{self._path}::INSTR"

    def read(self, seconds: float) -> bytes:
        with contextlib.suppress(BlockingIOError):
            if select.select([self._ends[0]], [], [], seconds)[0]:
                return os.read(self._ends[0], 4096)
        return b""

    def write(self, data: bytes) -> None:
        with contextlib.suppress(BlockingIOError):
            os.write(self._ends[0], data)

    def disconnect(self) -> None:
        old, self._ends = self._ends, self._plug_in()
        for end in old:
            os.close(end)

    def close(self) -> None:
        for end in self._ends:
            os.close(end)
        self._folder.cleanup()

    def _plug_in(self) -> tuple[int, int]:
        import tty

        ours, theirs = os.openpty()
        tty.setraw(theirs)
        os.set_blocking(ours, False)
        new = self._path.with_name("new")
        new.symlink_to(os.ttyname(theirs))
        new.replace(self._path)
        return ours, theirs
