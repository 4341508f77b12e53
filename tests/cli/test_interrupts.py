"""An interrupt ends the command, whatever becomes of its exception."""

import subprocess
import sys

import pytest

CODE = """
import os, signal, sys, time
from deslant.cli.interrupts import insist_on_interrupts
insist_on_interrupts(0.5)
for turn in range(int(sys.argv[1])):
    try:
        if not turn:
            os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(600)
    except KeyboardInterrupt:
        print("interrupt", flush=True)
"""


@pytest.mark.parametrize(("turns", "interrupts", "status"), [(1, 1, 0), (2, 2, 0), (3, 2, 1)])
def test_a_swallowed_interrupt_is_repeated_and_then_forced(turns, interrupts, status):
    code = CODE + "os._exit(0)"
    done = subprocess.run([sys.executable, "-c", code, str(turns)], capture_output=True, text=True, timeout=120)
    assert (done.stdout.count("interrupt"), done.returncode) == (interrupts, status)
    assert ("the next run resumes" in done.stderr) == bool(status)
