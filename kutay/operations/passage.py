"""Passes connections between the planners' web processes and the tally's, so that a phone never waits for a page."""

import re
import socket
from typing import Any, NamedTuple

from waitress import wasyncore
from waitress.channel import HTTPChannel

TALLY_REQUEST = re.compile(rb"[A-Z]+ [^ ?]*/tally/")
PEEKED_BYTES = 200


class End(NamedTuple):
    """One end of the passage. All the planners' processes share theirs."""

    socket: socket.socket
    is_tallys: bool


def open_passage() -> tuple[End, End]:
    """The planners' end and the tally's."""
    planners, tally = socket.socketpair(socket.AF_UNIX, socket.SOCK_DGRAM)
    return End(planners, is_tallys=False), End(tally, is_tallys=True)


class Door(wasyncore.dispatcher):
    """Joins a Waitress server to its end of the passage.

    Each request is looked at before it is read, since a proxy sends both kinds over one connection.
    """

    def __init__(self, end: End, server: Any, sockets: dict[int, Any]) -> None:
        super().__init__(end.socket, sockets)
        self._is_tallys = end.is_tallys
        self._server = server
        self._sockets = sockets
        self.is_sending = True
        server.door = self
        server.channel_class = _Channel

    def writable(self) -> bool:
        return False

    def handle_read(self) -> None:
        """Take over a connection from the other end."""
        try:
            _, descriptors, _, _ = socket.recv_fds(self.socket, 1, 1)
        except BlockingIOError:  # another process was quicker
            return
        for descriptor in descriptors:
            connection = socket.socket(fileno=descriptor)
            try:
                _Channel(self._server, connection, connection.getpeername(), self._server.adj, self._sockets)
            except OSError:  # the client has gone
                connection.close()

    def pass_on(self, connection: socket.socket) -> bool:
        """Send a connection whose next request is for the other end. Returns whether it has gone."""
        try:
            request = connection.recv(PEEKED_BYTES, socket.MSG_PEEK)
            is_own = bool(TALLY_REQUEST.match(request)) == self._is_tallys
            if is_own or not request or not self.is_sending:
                return False
            socket.send_fds(self.socket, [b"."], [connection.fileno()])
        except OSError:  # as when the passage is full; this process can answer as well
            return False
        return True


class _Channel(HTTPChannel):
    def handle_read(self) -> None:
        is_between_requests = self.request is None and not self.requests
        if is_between_requests and self.server.door.pass_on(self.socket):
            self.handle_close()  # only this process's hold on the connection
        else:
            super().handle_read()
