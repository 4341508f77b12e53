"""Time and memory as pages and collections grow.

size.py growth      `process_page` on corpus pages, and on ten times their pixels
size.py scroll      the same on ten times their height, with the size of the page image
size.py page        one corpus page, tiled and enlarged up to 200 megapixels
size.py collection  300 and 3,000 small pages
"""

import json
import subprocess
import sys
import time
import tracemalloc
from contextlib import suppress
from pathlib import Path

import cv2
import numpy as np
import psutil
from common import DESLANT, scans, scratch, table

from deslant_core import process_page
from deslant_core.formats import images
from deslant_core.synthetic import draw_page


def peak(pid: int) -> float:
    """The most memory that a process has held, in gigabytes. Linux only."""
    return int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e9


def watch(source: Path, out: Path) -> tuple[float, float, float, dict[str, int]]:
    """Seconds, the peaks of the parent and of the largest worker, and the summary."""
    start, parent, worker = time.perf_counter(), 0.0, 0.0
    process = psutil.Popen([DESLANT, "run", source, "--out", out], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error, OSError, IndexError):
            parent = max(parent, peak(process.pid))
            worker = max([worker, *(peak(c.pid) for c in process.children() if "spawn_main" in " ".join(c.cmdline()))])
        time.sleep(0.2)
    assert process.returncode == 0
    return time.perf_counter() - start, parent, worker, json.loads((out / "report" / "summary.json").read_text())


def cost(image: np.ndarray) -> tuple[float, float, float]:
    """Pixels, CPU seconds, and the most bytes that arrays held beside the scan."""
    start = time.process_time()
    process_page(image)
    seconds = time.process_time() - start
    tracemalloc.start()
    process_page(image)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return image.size, seconds, most


def growth(_: Path) -> None:
    forms = {
        "as scanned": lambda grey: grey,
        "repeated": lambda grey: np.pad(grey, [(0, round(side * (10**0.5 - 1))) for side in grey.shape], "wrap"),
        "enlarged": lambda grey: cv2.resize(grey, None, fx=10**0.5, fy=10**0.5),
    }
    greys = [cv2.imread(str(path), 0) for path in scans()[1::5]]
    cost(greys[0])
    means = np.mean([[cost(form(grey)) for form in forms.values()] for grey in greys], axis=0)
    rows = [
        [
            name,
            *(
                f"{value:.{digits}f} ({times:.1f} x)"
                for value, times, digits in zip(mean / (1e6, 1, 1e6), mean / means[0], (0, 2, 0), strict=True)
            ),
        ]
        for name, mean in zip(forms, means, strict=True)
    ]
    table(["Mean of six pages", "Megapixels", "CPU seconds", "Peak MB"], rows)


def scroll(_: Path) -> None:
    def measures(grey: np.ndarray) -> list[float]:
        result = process_page(grey)
        return [*cost(grey), result.image.size, len(images.png_of_writing(result.image)), len(result.lines)]

    greys = [cv2.imread(str(path), 0) for path in scans()[1::5]]
    cost(greys[0])
    means = np.mean([[measures(np.tile(grey, (times, 1))) for times in (1, 10)] for grey in greys], axis=0)
    units, digits = (1e6, 1, 1e6, 1e6, 1e6, 1), (0, 2, 0, 0, 2, 0)
    rows = [
        [name, *(f"{v:.{d}f} ({x:.1f} x)" for v, x, d in zip(mean / units, mean / means[0], digits, strict=True))]
        for name, mean in zip(("as scanned", "ten times as high"), means, strict=True)
    ]
    table(["Mean of six pages", "Megapixels", "CPU seconds", "Peak MB", "Image, megapixels", "PNG, MB", "Lines"], rows)


def pages(folder: Path) -> None:
    colour, rows = cv2.imread(str(next(path for path in scans() if "candide" in path.name))), []
    for name, tiles, zoom in [
        ("as scanned", (1, 1), 1),
        ("tiled 2 x 5", (2, 5), 1),
        ("tiled 2 x 11", (2, 11), 1),
        ("enlarged", (1, 1), 4.75),
    ]:
        image = cv2.resize(np.tile(colour, (*tiles, 1)), None, fx=zoom, fy=zoom)
        path, size = folder / f"{name}.tif", f"{image.shape[1]} x {image.shape[0]}"
        cv2.imwrite(str(path), image, [cv2.IMWRITE_TIFF_COMPRESSION, 1])
        megapixels = image.size / 3e6
        del image
        seconds, _, worker, summary = watch(path, folder / name)
        rows.append([name, size, f"{megapixels:.0f}", summary["lines"], f"{seconds:.0f}", f"{worker:.2f}"])
    table(["Colour TIFF", "Pixels", "Megapixels", "Lines", "Seconds", "Worker, GB"], rows)


def collections(folder: Path) -> None:
    data, rows = cv2.imencode(".jpg", draw_page(slant_deg=25, lines=1, body=9).image)[1].tobytes(), []
    for count in (300, 3000):
        (folder / str(count)).mkdir()
        for n in range(count):
            (folder / str(count) / f"{n}.jpg").write_bytes(data + str(n).encode())
        seconds, parent, _, _ = watch(folder / str(count), folder / f"out{count}")
        rows.append([count, f"{1e3 * seconds / count:.0f}", f"{parent:.2f}"])
    table(["Pages", "ms a page", "Parent, GB"], rows)


if __name__ == "__main__":
    chosen = {"growth": growth, "scroll": scroll, "page": pages, "collection": collections}.get(
        sys.argv[-1]
    ) or sys.exit(__doc__)
    with scratch() as folder:
        if chosen not in (growth, scroll):
            watch(scans()[1], folder / "warm")  # creates Prefect's database
        chosen(folder)
