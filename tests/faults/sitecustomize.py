"""Injects faults into every Python process that has this folder on its path.

FAULTS holds a JSON list. A fault fires when a file whose path contains `path` is opened from
inside the function `within`, at most `times` times. Each firing adds a line to the file `log`.
"""

import ctypes
import errno
import json
import os
import signal
import sys
import time

FAULTS = json.loads(os.environ.get("FAULTS", "[]"))


def called_from(function):
    frame = sys._getframe()
    while frame and frame.f_code.co_name != function:
        frame = frame.f_back
    return frame is not None


def fire(fault):
    with open(fault["log"], "a+") as log:
        log.seek(0)
        if len(log.readlines()) >= fault.get("times", float("inf")):
            return
        log.write(f"{os.getpid()}\n")
    action = fault["action"]
    time.sleep(fault.get("after_s", 0))
    if action in ("SIGKILL", "SIGSEGV"):
        os.kill(os.getpid(), getattr(signal, action))
    elif action == "hang":
        ctypes.PyDLL(None).sleep(600)  # native code that holds the GIL
    elif action == "pause":
        while not os.path.exists(fault["log"] + ".go"):
            time.sleep(0.05)
    elif action == "memory":
        raise MemoryError
    elif action != "count":
        raise OSError(getattr(errno, action), os.strerror(getattr(errno, action)))


def hook(event, arguments):
    if event == "open" and isinstance(arguments[0], str | os.PathLike):
        path = os.fspath(arguments[0])
        for fault in FAULTS if not path.endswith(".fired") else ():
            if fault["path"] in path and called_from(fault["within"]):
                fire(fault)


if FAULTS:
    sys.addaudithook(hook)
