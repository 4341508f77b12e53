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

from deslant_core import Settings, process_page
from deslant_core.synthetic import draw_page

PICTURES = ROOT / "docs" / "pictures"


def before_and_after() -> None:
    scan = draw_page(slant_deg=(35, 35, -15), skew_deg=-2, bend=1.5, lines=6, seed=1).image
    page = process_page(scan, Settings(page_image="layout")).image
    top, left = (np.subtract(page.shape, scan.shape) // 2).tolist()
    pair = [image[90:-90, 90:-90] for image in (scan, page[top : top + len(scan), left : left + scan.shape[1]])]
    cv2.imwrite(
        str(PICTURES / "before-after.jpg"),
        cv2.resize(np.hstack(pair), None, fx=0.7, fy=0.7, interpolation=cv2.INTER_AREA),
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
