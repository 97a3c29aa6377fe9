"""The web server behind `serve` and `demo`."""

import errno
import ipaddress
import os
import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import django
import waitress
from django.conf import settings
from django.core.management import call_command
from django.db import DatabaseError, connections

THREADS = 8


def serve(host: str, port: int, prepare: Callable[[str], list[str]]) -> None:
    """Listen, migrate, then print the lines that `prepare` returns for the site's address."""
    listener = _listen(host, port)
    everywhere = ipaddress.ip_address(listener.getsockname()[0]).is_unspecified
    name = f"[{host}]" if ":" in host else host
    if not os.environ.get("RISKPANEL_URL"):
        os.environ.setdefault("ALLOWED_HOSTS", "*" if everywhere else name)
    try:
        django.setup()
        call_command("migrate", verbosity=0)
    except (OSError, DatabaseError) as error:
        sys.exit(f"Riskpanel cannot open its data: {error}\nCheck RISKPANEL_DATA, and DATABASE_URL if you set it.")
    url = settings.SITE_URL or f"http://{_network_name() if everywhere else name}:{listener.getsockname()[1]}"
    lines = prepare(url)
    connections.close_all()

    from config.wsgi import application

    print("", *lines, "", "Press Ctrl+C to stop.", sep="\n", flush=True)
    options: dict[str, Any] = {"threads": THREADS, "connection_limit": 1000, "asyncore_use_poll": True}
    if settings.HTTPS:  # TLS ends at the proxy
        options["url_scheme"] = "https"
    if settings.TRUSTED_PROXY:
        options |= {"trusted_proxy": settings.TRUSTED_PROXY, "trusted_proxy_headers": "x-forwarded-for"}
    waitress.serve(application, sockets=[listener], **options)


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OverflowError:
        sys.exit(f"{port} is not a port. Choose one from 1 to 65535.")
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            sys.exit(
                f"Port {port} is already in use, perhaps by another Riskpanel. Stop that program, or choose "
                f"another port: add --port {port + 1}, or with make, PORT={port + 1}."
            )
        sys.exit(f"Riskpanel cannot listen on {host}, port {port}: {error.strerror}.")


def _network_name() -> str:
    """The address at which others in the room are most likely to reach this computer."""
    with suppress(OSError):
        for address in socket.gethostbyname_ex(socket.gethostname())[2]:
            if not ipaddress.ip_address(address).is_loopback:
                return address
    return socket.gethostname()
