"""Serving the page on this computer alone, until Ctrl-C."""

import asyncio
import errno
import secrets
import socket
import sys
from collections.abc import Callable
from contextlib import suppress

import uvicorn

from emberflow.errors import InputError
from emberflow.explorer.app import Explorer
from emberflow.explorer.guards import Guard
from emberflow.studies.case import Case

_LOOPBACK = "127.0.0.1"


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, explorer: Explorer, announce: Callable[[], None]) -> None:
        super().__init__(config)
        self._explorer, self._announce = explorer, announce

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await self._explorer.live.start()  # the models load while the browser opens
        await super().startup(sockets)
        self._announce()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # First, or uvicorn would wait for the requests that wait for them.
        for solver in self._explorer.solvers:
            await solver.close()
        await super().shutdown(sockets)


def serve(case: Case, plugins: list[str], solver: str, port: int, announce: Callable[[str], None]) -> None:
    """Port 0 is any free one. `announce` is given the page's address once it answers."""
    with _listener(port) as listener:
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        explorer = Explorer(case, plugins, solver)
        config = uvicorn.Config(
            Guard(explorer.app(), port, token),
            log_level="error",
            access_log=False,
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=3,
        )
        server = _Server(config, explorer, lambda: announce(f"http://{_LOOPBACK}:{port}/{token}/"))
        with suppress(KeyboardInterrupt):
            asyncio.run(server.serve([listener]))


def _listener(port: int) -> socket.socket:
    # asyncio sends small answers without delay only on a socket that names its protocol.
    listener = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    try:
        if sys.platform != "win32":  # where it would let two servers share the port
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((_LOOPBACK, port))
        listener.listen()
    except OSError as error:
        listener.close()
        why = "another program is using it" if error.errno == errno.EADDRINUSE else error.strerror
        raise InputError(f"--port {port}: {why}. Name another, or leave --port out for a free one.") from None
    return listener
