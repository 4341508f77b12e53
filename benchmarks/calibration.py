"""Fits deslant_core/line_model/odds.json on the training books that the line model did not learn from.

    python benchmarks/calibration.py

Run it whenever the shipped model changes.
"""

import json

import cv2
import numpy as np
from common import SHARED

from deslant.training import Source, matched, read_pages, set_aside
from deslant_core.imaging import apply, compose, densified, scaling
from deslant_core.line_model import FINE, load_network, odds
from deslant_core.line_model.facing import on_facing_page
from deslant_core.line_model.joining import possible_joins
from deslant_core.line_model.orientation import upright_view
from deslant_core.line_model.ridges import FINE_SIZE, find_ridges
from deslant_core.line_model.tracing import candidates

#: In sizes of the writing: a point this close to a true baseline lies on it.
NEAR = 0.3


def training_pages(*, aside):
    """All that are set aside, or every second of the fully labelled others."""
    scans = sorted((SHARED / "training" / "scans").glob("*.jpg"))
    chosen = [scan for scan, out in zip(scans, set_aside([scan.name for scan in scans]), strict=True) if out == aside]
    for scan in chosen[:: 1 if aside else 2]:
        source = Source(scan.name, scan, scan.parents[1] / "truth" / f"{scan.stem}.json")
        yield from (page for page in read_pages(source, ["*tissage*"]) if page.complete)


def fit(cases, ridge=0.3):
    """Logistic regression by Newton's method, over (features, answers, weights) for each page."""
    names = list(cases[0][0])
    x = np.vstack([np.column_stack([np.ones(len(y)), *features.values()]) for features, y, _ in cases])
    y, weight = (np.concatenate([case[i] for case in cases]).astype(float) for i in (1, 2))
    weight /= weight[weight > 0].mean()
    w = np.zeros(x.shape[1])
    for _ in range(30):
        p = 1 / (1 + np.exp(-x @ w))
        w += np.linalg.solve(
            (x.T * weight * p * (1 - p)) @ x + ridge * np.eye(len(w)), x.T @ (weight * (y - p)) - ridge * w
        )
    print(
        f"{np.count_nonzero(weight)} cases, {np.average(y, weights=weight):.1%} true, {np.average((p > 0.5) == y, weights=weight):.1%} right"
    )
    return dict(zip(["bias", *names], w.round(3).tolist(), strict=True))


class Seen:
    """A page's view, with its true lines in pixels of the fine maps."""

    def __init__(self, page, network):
        viewer, self.view = upright_view(page.image, network, 0)
        to_map = compose(scaling(1 / FINE), self.view.from_scan)
        self.truth = [apply(to_map, line.baseline) for line in page.lines]
        self.outline, self.near = apply(to_map, viewer.outline), NEAR * page.size * self.view.scale / FINE
        self.weight = len(page.lines) ** -0.5  # so that a register does not outweigh ten letters
        dense = [densified(line, 1.0, closed=False) for line in self.truth]
        self._points, self._line = np.vstack(dense), np.arange(len(dense)).repeat([len(line) for line in dense])

    def owners(self, points):
        """The true line of each point, or -1."""
        close = np.flatnonzero(
            (np.abs(self._points - points.mean(axis=0)) <= np.ptp(points, axis=0) + self.near).all(axis=1)
        )
        if not len(close):
            return np.full(len(points), -1)
        distances = np.linalg.norm(points[:, None] - self._points[close], axis=2)
        return np.where(distances.min(axis=1) < self.near, self._line[close[distances.argmin(axis=1)]], -1)

    def joins(self):
        ridges, reach = find_ridges(self.view.maps), round(2 * FINE_SIZE)
        pairs, features = possible_joins(ridges)
        sides = [
            [
                np.bincount(self.owners(part[::2]) + 1).argmax()
                for part in (ridges.pieces[i][-reach:], ridges.pieces[j][:reach])
            ]
            for i, j in pairs
        ]
        left, right = np.array(sides).reshape(-1, 2).T
        return features, left == right, self.weight * ((left > 0) | (right > 0))

    def lines(self):
        lines, features = candidates(self.view)
        own = self.weight * ~on_facing_page(lines, self.outline, FINE_SIZE)
        on_writing = [np.mean(self.owners(line) >= 0) >= 0.6 for line in lines]
        whole = matched(self.truth, lines, self.near)
        # A long stretch of true lines is writing, however it was cut; a scrap counts only as a line of its own.
        writing = whole | (np.array(on_writing, bool) & (features["length"] > np.log(2.5)))
        return (features, writing, own), (features, whole, own)


if __name__ == "__main__":
    cv2.setNumThreads(1)
    network, weights = load_network(None), odds.weights()
    learnt, unseen = ([Seen(page, network) for page in training_pages(aside=aside)] for aside in (False, True))
    weights["join"] = fit([page.joins() for page in learnt])
    weights["writing"] = fit([page.lines()[0] for page in learnt])
    weights["whole"] = fit([page.lines()[1] for page in unseen])
    odds.FILE.write_text(json.dumps(weights, indent=2) + "\n")
