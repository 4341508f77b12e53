"""The transcribed lines of a page, cut as kraken does it or by deslant's stages."""

import json
import pickle
import unicodedata
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from deslant_core import Settings
from deslant_core.formats import write_bytes
from deslant_core.imaging import LineFrame, densified
from deslant_core.layout import Layout, LayoutLine
from deslant_core.stages import STAGES, WRITE

#: Share of a plainly cut line that becomes black. Its median, the paper, becomes white.
_BLACK_SHARE = 0.01
#: Pixels. The training pages have lines of about this height.
HEIGHT = 40
ALPHABET = " abcdefghijklmnopqrstuvwxyz0123456789"


def label(text: str) -> str:
    """Small letters without accents, digits and single spaces: what the books' conventions have in common."""
    return " ".join("".join(c for c in unicodedata.normalize("NFKD", text).lower() if c in ALPHABET).split())


class LabelledPage:
    """The results of the stages that measure are kept in `store`, since most preparations share them."""

    def __init__(self, truth: Path, store: Path) -> None:
        self._scan = cv2.imread(str(truth.parents[1] / "scans" / f"{truth.stem}.jpg"), cv2.IMREAD_GRAYSCALE)
        size = self._scan.shape[::-1]
        lines = [
            LayoutLine(f"l{i}", "r", _points(line["baseline"]), _points(line["polygon"]), label(line["text"]))
            for i, line in enumerate(json.loads(truth.read_bytes())["lines"])
        ]
        fitted = Layout(truth.name, *size, tuple(lines)).fitted(size, size)
        whole = tuple(line for line in fitted.lines if len(line.baseline) and len(line.polygon) and line.text)
        self._layout, self._store = Layout(truth.name, *size, whole), store
        self._known = pickle.loads(store.read_bytes()) if store.exists() else {}
        self._stored = len(self._known)
        self.texts = [line.text for line in whole]

    def save(self) -> None:
        if len(self._known) > self._stored:
            write_bytes(self._store, pickle.dumps(self._known))

    def slants(self) -> list[float]:
        """Each line's, as the defaults measure it."""
        return [line.slant_deg for line in self.result("lines", Settings(orient=False)).lines]

    def plain(self) -> list[np.ndarray]:
        """Straightened along the baseline, masked by the outline, and scaled to one height."""
        return [self._plain(line) for line in self._layout.lines]

    def corrected(self, *, normalised: bool = True, **options: Any) -> list[np.ndarray]:
        """deslant's lines. Where the paper is not to be `normalised`, they get the plain lines' tones."""
        lines = self.result(WRITE.name, Settings(orient=False, line_height=HEIGHT, **options)).lines
        if normalised:
            return [line.image for line in lines]
        grids = (line.to_scan(np.indices(line.image.shape)[::-1].transpose(1, 2, 0)) for line in lines)
        return [self._sampled(grid, line.polygon) for grid, line in zip(grids, lines, strict=True)]

    def result(self, name: str, settings: Settings) -> Any:
        if name not in STAGES:
            return {"scan": self._scan, "layout": self._layout}[name]
        if (key := _key(name, settings)) in self._known:
            return self._known[key]
        result = STAGES[name].run(lambda earlier: self.result(earlier, settings), settings)
        return result if name == WRITE.name else self._known.setdefault(key, result)

    def _plain(self, line: LayoutLine) -> np.ndarray:
        frame = LineFrame(line.baseline)
        outline = frame.from_image(densified(line.polygon, 4))
        (left, top), (right, bottom) = outline.min(axis=0), outline.max(axis=0)
        width = max(2, round(HEIGHT * (right - left) / max(bottom - top, 1)))
        u, v = np.linspace(left, right, width), np.linspace(top, bottom, HEIGHT)[:, None]
        return self._sampled(frame.to_image(u, v), line.polygon)

    def _sampled(self, grid: np.ndarray, polygon: np.ndarray) -> np.ndarray:
        """The scan at these points, stretched in contrast, and white outside the outline."""
        low, high = np.maximum(polygon.min(axis=0).astype(int) - 8, 0), polygon.max(axis=0).astype(int) + 9
        crop, grid = self._scan[low[1] : high[1], low[0] : high[0]], (grid - low).astype(np.float32)
        mask = cv2.fillPoly(np.zeros_like(crop), [np.round(polygon - low).astype(np.int32)], (1,))
        black, white = np.quantile(crop[mask > 0], [_BLACK_SHARE, 0.5])
        step = float(np.hypot(*(grid[1, 0] - grid[0, 0])))
        crop = cv2.GaussianBlur(crop, (0, 0), 0.4 * np.sqrt(step**2 - 1)) if step > 1.3 else crop  # against aliasing
        tones = np.clip((np.arange(256) - black) * 255 / max(white - black, 1), 0, 255).astype(np.uint8)
        line = cv2.LUT(cv2.remap(crop, grid, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE), tones)
        return np.where(cv2.remap(mask, grid, None, cv2.INTER_NEAREST), line, np.uint8(255))


def _points(pairs: list[list[float]]) -> np.ndarray:
    points = np.array(pairs, float).reshape(-1, 2)
    return points[::-1] if len(points) and points[0, 0] > points[-1, 0] else points


def _key(name: str, settings: Settings) -> str:
    if name not in STAGES:
        return name
    stage = STAGES[name]
    return repr((name, stage.version, stage.fingerprint(settings), [_key(each, settings) for each in stage.inputs]))
