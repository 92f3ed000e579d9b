"""Readers that go wrong, for a process of their own to import."""

import os
import signal
import sys
import time


def killed(stream):
    os.kill(os.getpid(), signal.SIGTERM)


def mistaken(stream):
    return {}[stream.read().decode()]


def unlimited(stream):
    """Lifts the kernel's limits, and then uses too much of what the file names."""
    if sys.platform != "win32":
        import resource

        for kind in (resource.RLIMIT_AS, resource.RLIMIT_CPU):
            resource.setrlimit(kind, (resource.getrlimit(kind)[1],) * 2)
    if stream.read() == b"memory":
        held = b"x" * 200 * 2**20
        time.sleep(60)
        return len(held)
    while time.process_time() < 5:
        pass
