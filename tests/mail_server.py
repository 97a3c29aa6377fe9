"""An SMTP server on loopback that misbehaves as it is told."""

import email.policy
import socketserver
import threading
from collections import defaultdict
from contextlib import contextmanager, suppress

DROP = "drop"


class Session(socketserver.StreamRequestHandler):
    def handle(self):
        with suppress(ConnectionError):
            self.converse()

    def converse(self):
        self.server.connections += 1
        self.answer("greeting", "", "220 ready")
        for line in self.rfile:
            command = line[:4].decode().upper()
            if command == "RCPT":
                address = line.decode().partition("<")[2].partition(">")[0]
                self.answer("recipient", address, "250 ok")
            elif command == "DATA":
                self.answer("data", address, "354 go on")
                self.receive(address)
            else:
                self.answer(command, "", "221 bye" if command == "QUIT" else "250 ok")

    def receive(self, address):
        lines = []
        for line in self.rfile:
            if line == b".\r\n":
                break
            lines.append(line)
        message = email.message_from_bytes(b"".join(lines), policy=email.policy.default)
        faults = self.server.faults["text", address]
        if not faults or not isinstance(faults[0], str) or faults[0] == DROP:  # anything but a refusal
            self.server.messages.append(message)
        self.answer("text", address, "250 queued")

    def answer(self, step, address, reply):
        if faults := self.server.faults[step, address]:
            fault = faults.pop(0)
            reply = (fault() or reply) if callable(fault) else fault
        if reply == DROP:
            raise ConnectionError
        self.wfile.write(reply.encode() + b"\r\n")


class MailServer(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Session)
        self.port, self.messages, self.connections = self.server_address[1], [], 0
        self.faults = defaultdict(list)

    def fail(self, step, address, *faults):
        """Each fault happens once. It is a reply, DROP, or a function that runs first and may return either."""
        self.faults[step, address] += faults

    @property
    def recipients(self):
        return [message["To"] for message in self.messages]


@contextmanager
def mail_server(settings=None):
    """With `settings`, this process sends its mail there."""
    with MailServer() as server:
        if settings:
            settings.MAIL_ENABLED = True
            settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
            settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
