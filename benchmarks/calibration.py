"""Fits the classifiers in deslant_core/line_model/classifiers.json. Run it whenever the shipped model changes.

    python benchmarks/calibration.py PAGES

PAGES is the folder that the model learnt from. Those of ridges and lines learn from some pages of each book. The one
behind `quality` learns only from the books that were set aside, which neither they nor the line model have seen.
"""

import json
import pickle
import re
import sys
from collections import Counter
from dataclasses import replace
from itertools import chain
from pathlib import Path

import cv2
import numpy as np
from common import is_set_aside, scratch

from deslant.tasks.output.review import LOW_LINE_QUALITY
from deslant.training import Source, matched, read_pages
from deslant.training.ground_truth import book_of
from deslant.training.line_model import wear
from deslant.training.line_model.additions import add_glosses, add_note, free_of
from deslant.training.line_model.hands import cut_hand
from deslant.training.line_model.patches import Patches
from deslant.training.line_model.scripts import find_fonts
from deslant_core.imaging import apply, compose, densified, reduce, scaling
from deslant_core.line_model import FINE, classifiers, find_lines, load_network
from deslant_core.line_model.facing_page import on_facing_page
from deslant_core.line_model.joining import possible_joins
from deslant_core.line_model.orientation import find_orientation
from deslant_core.line_model.ridges import FINE_SIZE, find_ridges
from deslant_core.line_model.tracing import candidates
from deslant_core.stages.write.verdict import line_signs

#: In sizes of the writing: a point this close to a true baseline lies on it.
NEAR = 0.3
#: Hidden units and weight decay of the classifier behind `quality`. It has few pages to learn from.
PAGE_CLASSIFIER = (1, 1e-3)
#: The weight in that fit of a page as it was scanned, against a degraded one.
AS_SCANNED = 3
PARTLY_LABELLED = ["*tissage*", "*poilu*", "*bsb-clm*", "*knm*", "*nkp*", "*onb*", "*catalogue-dac*", "*foral*"]
#: Their baselines run through the letters, or often lack a part of a line.
LEFT_OUT = ["typed-*", "*manuscritduroi*", "*bestiaire*"]
#: Of one book. Registers are rare, and count for more.
MOST_PAGES, MOST_OF_A_REGISTER = 2, 24
FONTS = Path("/usr/share/fonts")


def training_pages(folder, *, aside):
    """The fully labelled ones that are set aside, or some of the others."""
    taken = Counter()
    for scan in (own for own in sorted((folder / "scans").glob("*.jpg")) if is_set_aside(own.name) == aside):
        taken[book := book_of(scan.name)] += 1
        if not aside and taken[book] > (MOST_OF_A_REGISTER if book.startswith("register") else MOST_PAGES):
            continue
        source = Source(scan.name, scan, scan.parents[1] / "truth" / f"{scan.stem}.json")
        yield from (page for page in read_pages(source, PARTLY_LABELLED + LEFT_OUT) if page.complete)


def fit(cases, units, decay):
    """A classifier with this many hidden units, from (features, answers, weights) for each page."""
    import torch

    names = list(cases[0][0])
    x = torch.tensor(np.vstack([np.column_stack(list(features.values())) for features, _, _ in cases])).float()
    y, weight = (torch.tensor(np.concatenate([case[i] for case in cases]).astype(np.float32)) for i in (1, 2))
    mean, spread = x.mean(0), x.std(0)
    scaled = (x - mean) / spread
    torch.manual_seed(0)
    hidden, output = torch.nn.Linear(len(names), units), torch.nn.Linear(units, 1)
    optimiser = torch.optim.Adam([*hidden.parameters(), *output.parameters()], 0.03, weight_decay=decay)
    for step in range(600):
        optimiser.param_groups[0]["lr"] = 0.03 * min(1, 3 * (1 - step / 600))
        logits = output(hidden(scaled).tanh())[:, 0]
        loss = torch.nn.functional.binary_cross_entropy_with_logits(logits, y, weight / weight.mean())
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
    print(f"{len(y)} cases, loss {loss.item():.3f}")
    own = hidden.weight / spread
    rows = dict(zip(names, own.T, strict=True)) | {"bias": hidden.bias - own @ mean}
    return {
        "hidden": {name: row.detach().double().numpy().round(3).tolist() for name, row in rows.items()},
        "output": torch.cat([output.weight[0], output.bias]).detach().double().numpy().round(3).tolist(),
    }


class Seen:
    """A page's view, with its ground-truth lines in pixels of the fine maps."""

    def __init__(self, page, network):
        orientation = find_orientation(page.image, network, 0)
        viewer, view = orientation.viewer, orientation.view
        self.view = replace(view, maps=replace(view.maps, ruling=None))
        to_map = compose(scaling(1 / FINE), self.view.from_scan)
        self.truth = [apply(to_map, line.baseline) for line in page.lines]
        self.outline, self.near = apply(to_map, viewer.outline), NEAR * page.size * self.view.scale / FINE
        self.weight = max(len(page.lines), 10) ** -0.5  # so that a register does not outweigh ten letters
        dense = [densified(line, 1.0, closed=False) for line in self.truth]
        self._points, self._line = (
            np.vstack([np.zeros((0, 2)), *dense]),
            np.arange(len(dense)).repeat(np.array([len(line) for line in dense], int)),
        )

    def owners(self, points):
        """The ground-truth line of each point, or -1."""
        close = np.flatnonzero(
            (np.abs(self._points - points.mean(axis=0)) <= np.ptp(points, axis=0) + self.near).all(axis=1)
        )
        if not len(close):
            return np.full(len(points), -1)
        distances = np.linalg.norm(points[:, None] - self._points[close], axis=2)
        return np.where(distances.min(axis=1) < self.near, self._line[close[distances.argmin(axis=1)]], -1)

    def joins(self):
        ridges, reach = find_ridges(self.view), round(2 * FINE_SIZE)
        pairs, features = possible_joins(ridges)
        sides = [
            [
                np.bincount(self.owners(part[::2]) + 1).argmax()
                for part in (ridges.pieces[i][-reach:], ridges.pieces[j][:reach])
            ]
            for i, j in pairs
        ]
        left, right = np.array(sides).reshape(-1, 2).T
        matters = np.minimum(1, 5 * np.exp(features["shorter"] - features["longer"]))  # a scrap changes little
        return features, left == right, self.weight * matters * ((left > 0) | (right > 0))

    def lines(self):
        lines, features, _ = candidates(self.view)
        own = self.weight * ~on_facing_page(lines, self.outline, FINE_SIZE, reduce(self.view.image, FINE))
        on_writing = [np.mean(self.owners(line) >= 0) >= 0.6 for line in lines]
        whole = matched(self.truth, lines, self.near)
        # A long stretch of ground-truth lines is writing, however it was cut; a scrap counts only as a line of its own.
        writing = whole | (np.array(on_writing, bool) & (features["length"] > np.log(2.5)))
        return (features, writing, own), (features, whole, own)


def worn(pages, random):
    """Copies with pencil, with show-through, dark and blurred, and mirrored: few real pages have any of these."""
    for page in pages[::3]:
        yield replace(page, image=wear.fade(page.image, page.lines, page.size, random))
    for page, other in zip(pages[1::6], pages[4::6], strict=False):
        back = cv2.resize(other.image, page.image.shape[::-1])
        yield replace(page, image=wear.show_through(page.image, back, page.size, random.uniform(0.3, 0.7), random))
    for page in pages[2::8]:  # a page on which the network is unsure of everything has writing all the same
        blurred = cv2.GaussianBlur(page.image, (0, 0), page.size * random.uniform(0.05, 0.11))
        yield replace(page, image=cv2.add(blurred // 3, random.integers(0, 16, blurred.shape, np.uint8)))
    for page in pages[7::16]:  # mirrored writing on this side is still writing
        lines = [
            replace(line, baseline=(line.baseline * (-1, 1) + (page.image.shape[1] - 1, 0))[::-1])
            for line in page.lines
        ]
        yield replace(page, image=cv2.flip(page.image, 1), lines=tuple(lines))


def invented(pages, random):
    """Copies with insertions, and composed pages with other scripts, dittos and drawings: real pages have few."""
    for page in pages[2::4]:
        if hand := cut_hand(page, random):
            image = page.image.copy()
            yield replace(
                page, image=image, lines=(*page.lines, *add_glosses(image, page.lines, page.size, hand, random))
            )
    patches = Patches(pages[::3], (), find_fonts([FONTS]), seed=1)
    for page in (*patches.composed, *patches.registers):
        # What is upside down or far too large is judged in a view of its own.
        if all(
            line.baseline[-1, 0] - line.baseline[0, 0] > -page.size and line.size < 2 * page.size for line in page.lines
        ):
            yield replace(page, image=wear.scan(page.image, random))


def empty(pages, random):
    """Leaves with only specks, with one short line, and half written with the other side showing on the rest."""
    for page, other in zip(pages[::6], pages[3::6], strict=False):
        paper = wear.paper_of(page.image, 2 * page.size)
        specks = paper.copy()
        for x, y in random.integers(0, paper.shape[::-1], (random.integers(10, 150), 2)).tolist():
            cv2.circle(specks, (x, y), int(random.integers(1, 2 + page.size / 10)), int(random.integers(40, 140)), -1)
        yield replace(page, image=specks, lines=())
        for line in sorted(page.lines, key=lambda line: np.ptp(line.baseline[:, 0]))[:3:2]:
            yield replace(page, image=np.where(free_of([line], paper), paper, page.image), lines=(line,))
        if hand := cut_hand(other, random):
            image = paper.copy()
            yield replace(page, image=image, lines=tuple(add_note(image, (), page.size, hand, random)))
        lines = tuple(line for line in page.lines if line.baseline[0, 1] < len(paper) / 2)
        image = np.where(free_of(lines, paper), paper, page.image)
        back = cv2.resize(other.image, paper.shape[::-1])
        yield replace(
            page, image=wear.show_through(image, back, page.size, random.uniform(0.3, 0.7), random), lines=lines
        )


def degraded(page, random):
    """The page, and two worse scans of it, since bad pages are rare otherwise."""
    yield page.image
    grey, size = page.image.astype(np.float32), page.size
    paper = cv2.blur(cv2.morphologyEx(grey, cv2.MORPH_CLOSE, np.ones((15, 15))), (15, 15)) + 1
    stains = cv2.resize(random.random((12, 9), np.float32), grey.shape[::-1], interpolation=cv2.INTER_CUBIC)
    askew = cv2.getRotationMatrix2D((0, 0), random.uniform(2, 8), 1)  # a page that was written over
    harms = [
        lambda: cv2.GaussianBlur(grey, (0, 0), size * random.uniform(0.05, 0.16)),
        lambda: paper + (grey - paper) * random.uniform(0.08, 0.3) + random.normal(0, 7, grey.shape),
        lambda: (
            grey
            * (
                1
                - random.uniform(0.5, 1)
                * (1 - np.roll(grey / paper, round(size * random.uniform(0.3, 0.7)), 0)[:, ::-1])
            )
        ),
        lambda: paper + (grey - paper) * np.clip(3 * stains - random.uniform(0.3, 1.2), 0.04, 1),
        lambda: np.minimum(grey, cv2.warpAffine(grey, askew, grey.shape[::-1], borderValue=255)),
    ]
    for harm in random.choice(harms, 2, replace=False):
        yield np.clip(harm(), 0, 255).astype(np.uint8)


def page_cases(page, random):
    """The signs of each version's quality, with its ground-truth line F."""
    for weight, image in zip((AS_SCANNED, 1, 1), degraded(page, random), strict=True):
        seen = find_lines(image, load_network(None))
        if found := [line.baseline for line in seen.lines]:
            hits = matched([line.baseline for line in page.lines], found, NEAR * page.size).sum()
            yield line_signs(seen), [2 * hits / (len(page.lines) + len(found))], [weight]


def show_triage(cases, folds=4):
    """How well each version's quality tells its true F, when judged by a fit on other pages."""
    rows = []
    for fold in range(folds):
        others = [case for number, own in enumerate(cases) if number * folds // len(cases) != fold for case in own]
        classifiers.classifiers()["page"] = fit(others, *PAGE_CLASSIFIER)
        rows += [
            (weight != AS_SCANNED, classifiers.probability("page", signs)[0], f)
            for number, own in enumerate(cases)
            if number * folds // len(cases) == fold
            for signs, (f,), (weight,) in own
        ]
    spoilt, quality, true_f = np.array(rows).T
    for name, chosen in (("as scanned", spoilt == 0), ("degraded", spoilt == 1)):
        q, f = quality[chosen], true_f[chosen]
        ranks = [[np.sum(v < x) + np.sum(v == x) / 2 for x in v] for v in (q, f)]
        print(
            f"{name}, {len(f)} pages: Spearman {np.corrcoef(ranks)[0, 1]:.2f}; "
            f"{np.sum((f < 0.7) & (q >= LOW_LINE_QUALITY))} of {np.sum(f < 0.7)} bad pages pass, "
            f"{np.sum((f >= 0.9) & (q < LOW_LINE_QUALITY))} of {np.sum(f >= 0.9)} good ones are queued; "
            f"a limit of {np.quantile(q[f >= 0.9], 0.1):.3f} would queue 10%"
        )


if __name__ == "__main__":
    cv2.setNumThreads(1)
    network, fitted, random = load_network(None), classifiers.classifiers(), np.random.default_rng(0)
    pages = list(training_pages(Path(sys.argv[1]), aside=False))
    with scratch() as folder:  # the maps of all pages would fill the memory
        learnt = chain(pages, worn(pages[::2], random), invented(pages[1::2], random), empty(pages, random))
        for number, page in enumerate(learnt):
            (folder / f"{number:05}").write_bytes(pickle.dumps(Seen(page, network)))
        files = sorted(folder.iterdir())
        fitted["join"] = fit([pickle.loads(file.read_bytes()).joins() for file in files], 12, 1e-3)
        writing, whole = zip(*(pickle.loads(file.read_bytes()).lines() for file in files), strict=True)
    fitted["writing"], fitted["whole"] = fit(writing, 20, 3e-4), fit(whole, 12, 1e-3)
    aside, random = list(training_pages(Path(sys.argv[1]), aside=True)), np.random.default_rng(1)
    cases = [list(page_cases(page, random)) for page in aside]
    show_triage(cases)
    fitted["page"] = fit([case for own in cases for case in own], *PAGE_CLASSIFIER)
    text = re.sub(r"\[[^]]*\]", lambda row: json.dumps(json.loads(row[0])), json.dumps(fitted, indent=2))
    classifiers.FILE.write_text(text + "\n")
