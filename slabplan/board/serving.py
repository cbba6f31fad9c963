"""Serves one board, to this computer alone."""

import secrets
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Thread

import uvicorn

from slabplan.board.board import Board
from slabplan.board.guard import Guard
from slabplan.board.routes import routed
from slabplan.desk.errors import UsageError

LOOPBACK = "127.0.0.1"


@contextmanager
def served(board: Board, port: int = 0) -> Iterator[str]:
    """Gives the page's address. With port 0, the system chooses a free one."""
    try:
        listening = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise UsageError(f"port {port} cannot be used ({error.strerror}). Give another, or leave --port out.") from None
    with listening:
        listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        host, token = f"{LOOPBACK}:{listening.getsockname()[1]}", secrets.token_urlsafe(24)
        config = uvicorn.Config(
            Guard(routed(board, token), host, token),
            http="h11",
            ws="none",
            lifespan="off",
            log_config=None,
            log_level="error",
            access_log=False,  # it would hold the token
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=2,
        )
        server = uvicorn.Server(config)
        thread = Thread(target=server.run, args=([listening],), daemon=True)
        thread.start()
        try:
            yield f"http://{host}/{token}/"
        finally:
            board.close()
            server.should_exit = True
            thread.join()
