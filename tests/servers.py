"""`caledger serve` in a process of its own, on a free loopback port."""

import subprocess
from contextlib import contextmanager

from stories import COMMAND


@contextmanager
def served(*options):
    """Gives the address that it prints."""
    command = [*COMMAND, "serve", "--port", "0", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().strip() or server.stderr.read()
        finally:
            server.terminate()
            assert "Traceback" not in server.communicate(timeout=30)[1]
