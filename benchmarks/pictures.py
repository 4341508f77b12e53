"""Redraw the pictures in docs/ from the demo. Needs Chromium on the PATH."""

import os
import shutil
import subprocess
import tempfile
from base64 import b64encode
from pathlib import Path

import cv2
import numpy as np
from common import DESLANT, ROOT, timed
from playwright.sync_api import sync_playwright

from deslant_core import process_page
from deslant_core.synthetic import TEXT, draw_page, draw_word

PICTURES = ROOT / "docs" / "pictures"


def drawn_form() -> np.ndarray:
    """A register with upright headings, filled in by a leaning hand, and scanned a little askew."""
    form, edges = np.full((560, 1000), 255, np.uint8), (40, 400, 700, 960)
    rows = [("name of the ship", "in the hold", "dues paid")] + [
        tuple(" ".join(TEXT[at : at + count]) for at, count in ((7 * row + 1, 3), (7 * row + 19, 2), (5 * row + 42, 2)))
        for row in range(6)
    ]
    for number, row in enumerate(rows):
        top = 40 + 68 * number
        for text, left, right in zip(row, edges, edges[1:], strict=False):
            word = draw_word(text, slant_deg=35 * bool(number), body=15)[:, 28 : right - left + 20]
            form[top + 10 : top + 10 + len(word), left : left + word.shape[1]] &= word
            cv2.rectangle(form, (left, top), (right, top + 68), 90, 2)
    paper = cv2.resize(draw_page(lines=0).image, form.shape[::-1])
    scan = (paper * (0.2 + 0.8 * form / 255)).astype(np.uint8)
    askew = cv2.getRotationMatrix2D((500, 280), -1.5, 1)
    return cv2.warpAffine(scan, askew, scan.shape[::-1], borderMode=cv2.BORDER_REPLICATE)


def before_and_after() -> None:
    scan = drawn_form()
    page = process_page(scan).image
    top, left = (np.subtract(page.shape, scan.shape) // 2).tolist()
    pair = np.hstack([scan, page[top : top + len(scan), left : left + scan.shape[1]]])
    cv2.imwrite(
        str(PICTURES / "before-after.jpg"), cv2.resize(pair, None, fx=0.7, fy=0.7, interpolation=cv2.INTER_AREA)
    )


def screenshots(folder: Path) -> None:
    os.environ.pop("PREFECT_API_URL", None)
    os.environ["PREFECT_HOME"] = os.environ["DESLANT_HOME"] = str(folder / "prefect")
    timed(DESLANT, "demo", "--out", folder / "demo")
    server = subprocess.Popen([DESLANT, "ui", "--port", "0"], stdout=subprocess.PIPE, text=True)
    try:
        url = server.stdout.readline().split()[2].rstrip(".")
        link = server.stdout.readline().split()[-1]
        signed = {"Authorization": "Basic " + b64encode(next(folder.glob("prefect/secret-*")).read_bytes()).decode()}
        with sync_playwright() as playwright:
            page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
            page.set_viewport_size({"width": 1280, "height": 1020})
            page.goto((folder / "demo" / "report" / "index.html").as_uri())
            page.wait_for_timeout(500)
            page.screenshot(path=PICTURES / "report.png")
            page.goto(link)
            page.wait_for_url(f"{url}/v2/**")
            page.route(lambda address: not address.startswith(url), lambda route: route.abort())
            run = page.request.post(f"{url}/api/flow_runs/filter", data={}, headers=signed).json()[0]
            page.goto(f"{url}/v2/runs/flow-run/{run['id']}")
            page.wait_for_timeout(6000)
            page.screenshot(path=PICTURES / "prefect-ui.png")
    finally:
        server.terminate()
        server.wait()


if __name__ == "__main__":
    PICTURES.mkdir(exist_ok=True)
    before_and_after()
    with tempfile.TemporaryDirectory() as temporary:
        screenshots(Path(temporary))
