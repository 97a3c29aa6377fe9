"""Sharing a limited number of connections among a whole room.

A browser keeps up to six connections open, and waitress stops accepting at its limit. Left alone, the first people
to arrive would lock the others out while doing nothing.
"""

import time

from waitress import wasyncore
from waitress.channel import HTTPChannel
from waitress.server import BaseWSGIServer

# From this share of the limit, a connection is closed after its reply.
CROWDED = 0.75
# At the limit, seconds of silence after which a connection makes way: between requests, and in the middle of one.
IDLE_SECONDS = 2
STALLED_SECONDS = 15


class Channel(HTTPChannel):
    """One connection, which makes way for others when the server is crowded."""

    def service(self) -> None:
        if _surplus(self.server) > 0:
            # The reply then announces the close, so the client sends nothing more on this connection.
            self.requests[0].headers["CONNECTION"] = "close"
        super().service()

    def handle_write(self) -> None:
        """Waits for a thread that is sending, where waitress would spin and take the interpreter from it."""
        with self.outbuf_lock:
            super().handle_write()

    def dispensable(self, now: float) -> bool:
        """Whether it has been silent for long enough to be closed."""
        if self.requests:  # being answered, or waiting for a thread
            return False
        transferring = self.request is not None or self.total_outbufs_len > 0
        patience = STALLED_SECONDS if transferring else IDLE_SECONDS
        return now - self.last_activity > patience


def run(server: BaseWSGIServer) -> None:
    """Waitress's own loop, with a step between polls, which is the one safe moment to close a socket."""
    server.channel_class = Channel
    try:
        while True:
            wasyncore.loop(timeout=0.5, use_poll=True, map=server._map, count=1)
            if len(server._map) >= server.adj.connection_limit:
                _make_room(server)
    except (SystemExit, KeyboardInterrupt):
        server.task_dispatcher.shutdown()


def _make_room(server: BaseWSGIServer) -> None:
    now = time.time()
    dispensable = [channel for channel in server.active_channels.values() if channel.dispensable(now)]
    dispensable.sort(key=lambda channel: channel.last_activity)
    for channel in dispensable[: _surplus(server)]:
        channel.handle_close()


def _surplus(server: BaseWSGIServer) -> int:
    # Waitress counts its own sockets against the limit too.
    return len(server._map) - int(CROWDED * server.adj.connection_limit)
