"""`kutay worker`"""

import argparse

from kutay.cli.site import django_site, stop_signal, worker_processes


def run(args: argparse.Namespace) -> None:
    processes = worker_processes(args.processes)
    with django_site():
        from kutay.runs.supervisor import supervise

        print(f"A worker with {processes} processes is running. Ctrl-C stops it.", flush=True)
        supervise(processes, stop_signal())
