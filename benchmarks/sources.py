"""The same pages from a disk and from a IIIF server that is slow to answer.

    sources.py [--pages 300] [--delay-ms 100] [--rounds 1]

The pages are the corpus's, repeated with other last bytes so that the cache spares no work. The server is a level-0
image service on loopback, so each page takes two requests. Each run has a new output folder and the default settings.
"""

import argparse
import json
import resource
import threading
import time
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from itertools import cycle
from pathlib import Path

import pyarrow.parquet as pq
from common import DESLANT, scans, scratch, table, timed

from deslant_core.formats.scans import list_frames


class Slow(SimpleHTTPRequestHandler):
    protocol_version, delay_s, requests = "HTTP/1.1", 0.0, 0

    def do_GET(self) -> None:
        Slow.requests += 1
        time.sleep(self.delay_s)
        super().do_GET()

    def log_message(self, *_: object) -> None:
        pass


def publish(folder: Path, url: str, count: int) -> None:
    canvases = []
    (folder / "scans").mkdir()
    for number, path in zip(range(count), cycle(scans())):
        name, (frame,) = f"{number:04}", list_frames(path)
        (folder / "scans" / f"{name}.jpg").write_bytes(path.read_bytes() + name.encode())
        (image := folder / name / "full/max/0/default.jpg").parent.mkdir(parents=True)
        image.symlink_to(folder / "scans" / f"{name}.jpg")
        size, service = {"width": frame.width, "height": frame.height}, {"id": f"{url}/{name}", "type": "ImageService3"}
        (folder / name / "info.json").write_text(json.dumps(service | size | {"profile": "level0"}))
        painting = {"motivation": "painting", "body": {"type": "Image", "service": [service]}}
        canvases.append({"id": f"{url}/canvas/{name}", **size, "items": [{"items": [painting]}]})
    (folder / "manifest.json").write_text(json.dumps({"type": "Manifest", "items": canvases}))


def run(source: object, out: Path) -> tuple[float, float]:
    """Seconds on the clock, and of the processor."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    seconds = timed(DESLANT, "run", source, "--out", out)
    return seconds, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def main(folder: Path, count: int, rounds: int) -> None:
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Slow, directory=str(folder))) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        publish(folder, url := f"http://127.0.0.1:{server.server_port}", count)
        run(folder / "scans" / "0000.jpg", folder / "warm")
        sources, rows = {"disk": folder / "scans", "IIIF": f"{url}/manifest.json"}, []
        for turn in range(rounds):
            names = list(sources)[:: -1 if turn % 2 else 1]
            took = {name: run(sources[name], folder / f"{name}-{turn}") for name in names}
            for at, kind in enumerate(("clock", "processor")):
                disk, served = took["disk"][at], took["IIIF"][at]
                rows.append([turn + 1, kind, f"{disk:.1f}", f"{served:.1f}", f"{served / disk:.2f}"])
        Slow.requests = 0
        unchanged = run(sources["IIIF"], folder / "IIIF-0")[0]
        server.shutdown()
    table(["Round", "Seconds of the", "From the disk", "From the server", "Ratio"], rows)
    lines = [pq.read_table(folder / f"{name}-0" / "lines.parquet", columns=["baseline", "polygon"]) for name in sources]
    print(f"{len(lines[0])} lines, {'the same' if lines[0].equals(lines[1]) else 'NOT the same'} from both.")
    print(f"An unchanged sweep took {unchanged:.1f} s; requests: {Slow.requests}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--pages", type=int, default=300)
    parser.add_argument("--delay-ms", type=float, default=100)
    parser.add_argument("--rounds", type=int, default=1)
    arguments = parser.parse_args()
    Slow.delay_s = arguments.delay_ms / 1000
    with scratch() as temporary:
        main(temporary, arguments.pages, arguments.rounds)
