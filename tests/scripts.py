"""Running a caller's program in a process of its own, for tests that change the whole process."""

import os
import subprocess
import sys
from textwrap import dedent

from stories import PROJECT

HUNG = 90


def printed_by(*parts, python=sys.executable, path=(PROJECT, PROJECT / "tests")):
    """The lines that the program prints. It must end well and say nothing on stderr."""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, path))}
    script = "\n".join(map(dedent, parts))
    done = subprocess.run([python, "-c", script], env=environment, capture_output=True, text=True, timeout=HUNG)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.splitlines()
