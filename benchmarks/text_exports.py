"""Processor time and peak memory of the exports that give text out, for collections of different sizes.

text_exports.py OUT...    each OUT is the result of a run that has text
"""

import os
import subprocess
import sys
from pathlib import Path

from common import DESLANT, scratch, table

from deslant_core.formats import page_rows


def measure(out: Path, form: str) -> list[object]:
    with scratch() as folder:
        command = [DESLANT, "export", out, "--format", form, "--to", folder / form]
        _, status, used = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        sys.exit(f"the export of {out} failed")
    pages = sum(1 for _ in page_rows(out))
    return [pages, form, f"{(used.ru_utime + used.ru_stime) / pages:.3f}", round(used.ru_maxrss / 1024)]


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    rows = [measure(Path(out), form) for out in sys.argv[1:] for form in ("text", "fulltext", "pdf")]
    table(["Pages", "Format", "Processor seconds a page", "Peak MB"], rows)
