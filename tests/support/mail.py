"""A real SMTP server on loopback."""

import email
from contextlib import contextmanager
from email import policy

from aiosmtpd.controller import Controller

from tests.support.sites import free_port


class Mailbox:
    def __init__(self):
        self.port, self.messages, self.refusing = free_port(), [], False

    async def handle_DATA(self, server, session, envelope):
        if self.refusing:
            return "451 Try again later"
        self.messages.append(email.message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"

    @property
    def subjects(self):
        return [message["Subject"] for message in self.messages]


@contextmanager
def mailbox():
    box = Mailbox()
    server = Controller(
        box, hostname="127.0.0.1", port=box.port, server_hostname="localhost", ready_timeout=60
    )
    server.start()
    try:
        yield box
    finally:
        server.stop()
