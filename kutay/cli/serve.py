"""`kutay serve`"""

import argparse
import io
import os
import secrets
import socket
import sys
import threading
from collections.abc import Callable

from django.conf import settings
from django.contrib.auth import get_user_model
from django.core.management import call_command
from django.db import connection

from kutay.cli.site import django_site, stop_signal, worker_processes
from kutay.operations.migrated import is_migrated
from kutay.operations.passage import End, open_passage
from kutay.operations.web_server import DRAIN_S, TALLY, WebServer, keep_server
from kutay.runtime.compiling import compile_all, is_compiled
from solvers.errors import InputError, whole

ADMIN = "admin"
START_LOCK = 0x4B55544159  # any number that nothing else in the database locks


def run(args: argparse.Namespace) -> None:
    processes = worker_processes(args.processes)
    web_processes = whole(args.web_processes, "--web-processes", 1, 64)
    with _listen(args.host, whole(args.port, "--port", 0, 65535)) as listener, django_site():
        login = _prepare(args)
        from kutay.exchange.watching import watch_in_background
        from kutay.jobs.supervisor import supervise

        host = "127.0.0.1" if args.host in ("0.0.0.0", "::") else f"[{args.host}]" if ":" in args.host else args.host
        url = f"http://{host}:{listener.getsockname()[1]}/"
        stop = stop_signal()
        planners_end, tallys_end = open_passage()
        other_ends = [tallys_end, *[planners_end] * (web_processes - 1)]
        servers = [_in_background(keep_server, listener.dup(), host, end, stop) for end in other_ends]
        servers.append(_in_background(WebServer(listener, host, planners_end).serve, stop))
        watch_in_background(stop)
        if not is_compiled():
            _in_background(compile_all)
            print("Compiling the solvers in the background; the first plans wait for that.", file=sys.stderr)
        place = "the database" if settings.DATABASE_URL else settings.DATA_DIR
        print(f"Kutay is at {url}\n{login}\nData is in {place}. Ctrl-C stops it.", flush=True)
        if args.no_worker:
            stop.wait()
        else:
            supervise(processes, stop)
        for server in servers:
            server.join(DRAIN_S + 1)


def serve_beside(listener_file: str, end_file: str, host: str, role: str) -> None:
    """One more web process, on the socket of the first."""
    with django_site():
        end = End(socket.socket(fileno=int(end_file)), is_tallys=role == TALLY)
        WebServer(socket.socket(fileno=int(listener_file)), host, end).serve(stop_signal())


def _in_background(function: Callable[..., None], *arguments: object) -> threading.Thread:
    thread = threading.Thread(target=function, args=arguments, daemon=True)
    thread.start()
    return thread


def _prepare(args: argparse.Namespace) -> str:
    """Servers that start together take turns. Returns how to log in."""
    connection.prepare_database()
    if connection.vendor == "postgresql":
        connection.cursor().execute("SELECT pg_advisory_lock(%s)", [START_LOCK])
    if not is_migrated():
        call_command("migrate", verbosity=0, skip_checks=True)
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
