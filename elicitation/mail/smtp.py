"""Handing messages to the mail server, and telling what became of each."""

import smtplib
from contextlib import suppress
from typing import NamedTuple, Self

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends import smtp
from django.core.mail.backends.base import BaseEmailBackend

# SMTP's reply codes (RFC 5321, section 4.2).
SEND_THE_TEXT = 354
CLOSING = 421
FIRST_PERMANENT = 500


class MailError(Exception):
    """Its text is a sentence for the facilitator."""


class UnreachableError(MailError):
    """No connection could be made."""


class DroppedError(MailError):
    """The connection ended before the server had the message."""


class DeferredError(MailError):
    """The server asks for the message again later."""


class RefusedError(MailError):
    """The same message would be refused again."""


class UnconfirmedError(MailError):
    """The server has the whole message and did not answer. Sending it again might deliver it twice."""


class MailServer:
    """One connection, which is made when it is needed and made again after it has dropped."""

    def __init__(self) -> None:
        self._backend: BaseEmailBackend | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._disconnect()

    def connect(self) -> BaseEmailBackend:
        """The open connection. Raises UnreachableError if none can be made."""
        if not settings.MAIL_ENABLED:
            raise UnreachableError("The process that sends mail has no EMAIL_URL.")
        if self._backend is None:
            self._backend = _new_backend()
            try:
                self._backend.open()
            except (OSError, ValueError) as error:
                self._disconnect()
                raise UnreachableError(f"The mail server cannot be reached ({_words(error)}).") from None
        return self._backend

    def send(self, message: EmailMessage) -> None:
        """Raises a `MailError` unless the server has accepted the message."""
        try:
            self._send_once(message)
        except DroppedError:
            # Many servers hang up after a number of messages, and take the next on a new connection.
            self._send_once(message)

    def _send_once(self, message: EmailMessage) -> None:
        backend = self.connect()
        try:
            backend.send_messages([message])
        except UnconfirmedError:
            self._disconnect()
            raise
        except (ValueError, smtplib.SMTPNotSupportedError) as error:
            raise RefusedError(f"The message cannot be addressed ({_words(error)}).") from None
        except OSError as error:
            reply = _reply(error)
            if reply is None or reply.code == CLOSING:
                self._disconnect()
                raise DroppedError(f"The connection to the mail server was lost ({_words(error)}).") from None
            if reply.code >= FIRST_PERMANENT:
                raise RefusedError(f"The mail server refused it ({_words(error)}).") from None
            raise DeferredError(f"The mail server would not take it for now ({_words(error)}).") from None

    def _disconnect(self) -> None:
        if self._backend is not None:
            with suppress(OSError):  # a failed goodbye changes nothing about what was sent
                self._backend.close()
            self._backend = None


class _Session(smtplib.SMTP):
    """smtplib raises the same error whether the connection is lost before a message or after it."""

    _text_is_next = False

    def getreply(self) -> tuple[int, bytes]:
        text_was_sent = self._text_is_next
        self._text_is_next = False
        try:
            code, words = super().getreply()
        except OSError:
            if text_was_sent:
                raise UnconfirmedError("The mail server was given the message, but did not confirm it.") from None
            raise
        self._text_is_next = code == SEND_THE_TEXT
        return code, words


class _SslSession(_Session, smtplib.SMTP_SSL):
    pass


class _Backend(smtp.EmailBackend):
    @property
    def connection_class(self) -> type[smtplib.SMTP]:
        return _SslSession if self.use_ssl else _Session


def _new_backend() -> BaseEmailBackend:
    if settings.EMAIL_BACKEND == "django.core.mail.backends.smtp.EmailBackend":
        return _Backend()
    return get_connection()


class _Reply(NamedTuple):
    code: int
    words: bytes | str


def _reply(error: Exception) -> _Reply | None:
    """What the server said, if the error is an answer from it."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, words = next(iter(error.recipients.values()))  # each message has one recipient
        return _Reply(code, words)
    if isinstance(error, smtplib.SMTPResponseException):
        return _Reply(error.smtp_code, error.smtp_error)
    return None


def _words(error: Exception) -> str:
    """On one line, without the control characters that a database may refuse."""
    text = str(error)
    if isinstance(error, OSError) and error.strerror:
        text = error.strerror
    if reply := _reply(error):
        code, words = reply
        if isinstance(words, bytes):
            words = words.decode(errors="replace")
        text = f"{code} {words}"
    one_line = " ".join(text.split())
    return "".join(character for character in one_line if character.isprintable())
