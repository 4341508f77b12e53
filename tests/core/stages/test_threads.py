"""A program that calls the library keeps its own BLAS threads, which spin for a while whenever they are woken."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
import os, re, time
from pathlib import Path
import numpy as np

threads = [task for task in Path("/proc/self/task").iterdir() if task.name != str(os.getpid())]

def sleeps():
    while any(") S " not in (task / "stat").read_text() for task in threads):
        time.sleep(0.05)
    return [re.findall(r"^voluntary.*", (task / "status").read_text(), re.M) for task in threads]

from deslant_core import process_page
from deslant_core.synthetic import draw_page

page = np.tile(draw_page(lines=24, body=12).image, (1, 2))
before = sleeps()
lines = process_page(page).lines
after = sleeps()
np.ones((900, 900)) @ np.ones((900, 900))
print(len(lines), before != after, after != sleeps())
"""


@pytest.mark.skipif(sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2, reason="needs /proc and two cores")
def test_a_dense_page_does_not_wake_the_threads_of_blas():
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2", "OMP_NUM_THREADS": "2"}
    done = subprocess.run([sys.executable, "-c", PROGRAM], env=environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    lines, woken_by_the_page, woken_by_a_product = done.stdout.split()
    assert int(lines) >= 40
    assert (woken_by_the_page, woken_by_a_product) == ("False", "True")
