"""Making sure that Ctrl-C and SIGTERM end a run."""

import os
import signal
import threading
import time
from queue import SimpleQueue
from typing import NoReturn

#: Seconds that an orderly stop may take before it is asked for again, and as many before it is forced.
_PATIENCE_S = 20.0


def insist_on_interrupts(patience_s: float = _PATIENCE_S) -> None:
    """Both signals raise `KeyboardInterrupt`. That lands anywhere, so a library may swallow it or be left locked.

    A forced end loses nothing: writes are atomic, and the workers and the local server follow their parent.
    """
    asked: SimpleQueue[int] = SimpleQueue()  # unlike an event, safe in a signal handler

    def interrupt(number: int, _: object) -> NoReturn:
        asked.put(number)
        raise KeyboardInterrupt

    def insist() -> None:
        number = asked.get()
        time.sleep(patience_s)
        os.kill(os.getpid(), number)
        time.sleep(patience_s)
        os.write(2, b"deslant: interrupted; the next run resumes\n")
        os._exit(1)

    threading.Thread(target=insist, daemon=True).start()
    signal.signal(signal.SIGTERM, interrupt)  # Prefect passes it on once the run is marked
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, interrupt)
