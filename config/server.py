"""The web server behind `serve` and `demo`."""

import errno
import gc
import ipaddress
import multiprocessing
import os
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

import django
import waitress
from django.conf import settings
from django.core.management import call_command
from django.db import DatabaseError, connections
from waitress.server import BaseWSGIServer

from config.connections import run
from config.limits import connection_limit

THREADS = 8


def serve(host: str, port: int, prepare: Callable[[str], list[str]]) -> None:
    """Listen, migrate, then print the lines that `prepare` returns for the site's address."""
    listener = _listen(host, port)
    bound_address, bound_port = listener.getsockname()[:2]
    everywhere = ipaddress.ip_address(bound_address).is_unspecified
    name = f"[{host}]" if ":" in host else host  # IPv6 has brackets in a URL
    if not os.environ.get("RISKPANEL_URL") and not os.environ.get("ALLOWED_HOSTS"):
        os.environ["ALLOWED_HOSTS"] = "*" if everywhere else name
    _open_data()
    url = settings.SITE_URL
    if not url:
        public_name = _network_name() if everywhere else name
        url = f"http://{public_name}:{bound_port}"
    lines = prepare(url)
    connections.close_all()

    server = _server(listener)
    # One interpreter uses one core, which a hundred experts can fill.
    for _ in range(settings.WEB_PROCESSES - 1):
        multiprocessing.get_context("spawn").Process(target=_serve_alongside, args=[listener], daemon=True).start()
    print("", *lines, "", "Press Ctrl+C to stop.", sep="\n", flush=True)
    run(server)


def _open_data() -> None:
    try:
        django.setup()
        call_command("migrate", verbosity=0)
    except (OSError, DatabaseError) as error:
        sys.exit(f"Riskpanel cannot open its data: {error}\nCheck RISKPANEL_DATA, and DATABASE_URL if you set it.")


def _serve_alongside(listener: socket.socket) -> None:
    """Serves beside the first process, and ends with it however that ends."""

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
        os._exit(0)

    threading.Thread(target=exit_with_parent, daemon=True).start()
    with suppress(KeyboardInterrupt):
        run(_server(listener))


def _server(listener: socket.socket) -> BaseWSGIServer:
    from config.wsgi import application

    import_module(settings.ROOT_URLCONF)  # or the first visitor would wait for it
    # The collector need not walk the libraries again, and a busy thread must not keep saves waiting at each query.
    gc.freeze()
    sys.setswitchinterval(0.001)
    options: dict[str, Any] = {"threads": THREADS, "connection_limit": connection_limit()}
    if settings.HTTPS:  # TLS ends at the proxy
        options["url_scheme"] = "https"
    if settings.TRUSTED_PROXY:
        options |= {"trusted_proxy": settings.TRUSTED_PROXY, "trusted_proxy_headers": "x-forwarded-for"}
    return waitress.create_server(application, sockets=[listener], **options)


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
        _, _, addresses = socket.gethostbyname_ex(socket.gethostname())
        for address in addresses:
            if not ipaddress.ip_address(address).is_loopback:
                return address
    return socket.gethostname()
