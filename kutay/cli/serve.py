"""`kutay serve`"""

import argparse
import io
import os
import secrets
import socket
import sys
import threading

from django.conf import settings
from django.contrib.auth import get_user_model
from django.core.management import call_command
from django.db import connection
from waitress import create_server

from kutay.cli.site import django_site, stop_signal, worker_processes
from kutay.formats.text import MOST_BYTES
from solvers.errors import InputError, whole

ADMIN = "admin"
THREADS = 6
FILES_PER_REQUEST = 3
TRUSTED_PROXY = {"trusted_proxy": "*", "trusted_proxy_headers": "x-forwarded-proto x-forwarded-for"}
START_LOCK = 0x4B55544159  # any number that nothing else in the database locks


def run(args: argparse.Namespace) -> None:
    processes = worker_processes(args.processes)
    with _listen(args.host, whole(args.port, "--port", 0, 65535)) as listener, django_site():
        login = _prepare(args)
        from kutay.runs.supervisor import supervise
        from kutay.wsgi import application

        host = "127.0.0.1" if args.host in ("0.0.0.0", "::") else f"[{args.host}]" if ":" in args.host else args.host
        settings.ALLOWED_HOSTS.append(host)
        most_bytes = FILES_PER_REQUEST * MOST_BYTES + 100_000
        proxy = TRUSTED_PROXY if settings.BEHIND_PROXY else {}
        server = create_server(
            application, sockets=[listener], threads=THREADS, max_request_body_size=most_bytes, **proxy
        )
        threading.Thread(target=server.run, daemon=True).start()
        stop = stop_signal()
        print(f"Kutay is at http://{host}:{listener.getsockname()[1]}/\n{login}")
        print(
            f"Data is in {'the database' if settings.DATABASE_URL else settings.DATA_DIR}. Ctrl-C stops it.", flush=True
        )
        if args.no_worker:
            stop.wait()
        else:
            supervise(processes, stop)
        listener.detach()  # the server's thread still polls it, until the process ends


def _prepare(args: argparse.Namespace) -> str:
    """Servers that start together take turns. Returns how to log in."""
    if connection.vendor == "postgresql":
        connection.cursor().execute("SELECT pg_advisory_lock(%s)", [START_LOCK])
    call_command("migrate", verbosity=0)
    if not get_user_model().objects.exists() and not args.no_demo:
        from kutay.demo import load_demo

        print("Loading the demo terminal…", file=sys.stderr, flush=True)
        load_demo()
    login = _admin_login(args.new_password)
    connection.close()  # and with it the lock
    return login


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise InputError(f"cannot listen on {host}, port {port} ({cause}); choose another with --port") from None


def _admin_login(renew: bool) -> str:
    users = get_user_model().objects
    if users.exists() and not renew:
        return "Log in as before. If the admin's password is lost, run: kutay serve --new-password"
    password = secrets.token_urlsafe(12)
    admin = users.filter(username=ADMIN).first() or users.model(username=ADMIN)
    admin.is_active = admin.is_staff = admin.is_superuser = True
    admin.set_password(password)
    admin.save()
    call_command("axes_reset_username", ADMIN, stdout=io.StringIO())
    return f"Log in as {ADMIN} with the password {password}"
