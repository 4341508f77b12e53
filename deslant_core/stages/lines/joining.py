"""Joining phrases into lines, but never across the gutter between columns or pages."""

import numpy as np

from ...imaging import Array, kernel
from ..main_body import MainBody
from .gutters import is_gutter, sever
from .phrases import Phrase, merged

#: In line pitches: the widest blank inside a line.
_WIDEST_GAP = 2.6


def join_phrases(phrases: list[Phrase], size: MainBody) -> list[list[Phrase]]:
    """Each line's phrases, from left to right."""
    if not phrases:
        return []
    body = size.height
    boxes = _boxes(phrases, body)
    following = _link(phrases, size)
    gaps = [gap for a, b in following.items() if (gap := boxes[b, 0] - boxes[a, 1]) > body]
    space = min(float(np.median(gaps)), 3 * body) if len(gaps) > 15 else 1.3 * body

    def chains(links: dict[int, int], groups: list[list[int]]) -> list[list[int]]:
        links = {a: b for a, b in links.items() if not is_gutter(boxes, groups[a][-1], groups[b][0], size, space)}
        found = []
        for at in sorted(set(range(len(groups))) - set(links.values())):
            found.append(list(groups[at]))
            while at in links:
                at = links[at]
                found[-1] += groups[at]
        return found

    lines = chains(following, [[i] for i in range(len(phrases))])
    lines = [line for line in lines if not all(phrases[i].doubtful for i in line)]
    # Capitals and figures lift a ridge and break a chain. Whole chains show the way better.
    lines = chains(_link([merged([phrases[i] for i in line], body) for line in lines], size), lines)
    return sever(_absorb([[phrases[i] for i in line] for line in lines], size), size)


def _boxes(phrases: list[Phrase], body: float) -> Array:
    """Rows of left, right, and y near each end. The very end is bent by what lies beyond it."""
    insets = [min(len(p.y) // 2, round(2 * body)) for p in phrases]
    return np.array([(p.left, p.right, p.y[i], p.y[-1 - i]) for p, i in zip(phrases, insets, strict=True)])


def _link(phrases: list[Phrase], size: MainBody) -> dict[int, int]:
    """The phrase that follows each one, giving the closest and straightest pairs first choice."""
    body, reach = size.height, max(_WIDEST_GAP * size.pitch, 8 * size.height)
    facts = np.array([(p.slope, p.doubtful) for p in phrases], float)
    links = _candidates(_boxes(phrases, body), facts, body, reach, _leeway(size))
    following: dict[int, int] = {}
    taken: set[int] = set()
    for _, _, a, b in sorted(links):
        if a not in following and b not in taken:
            following[a] = b
            taken.add(b)
    return following


@kernel
def _candidates(
    boxes: Array, facts: Array, body: float, reach: float, leeway: float
) -> list[tuple[bool, float, int, int]]:
    """Pairs that could follow each other: whether either is doubtful, a cost, the first and the second."""
    links = []
    for a in range(len(boxes)):
        for b in range(len(boxes)):
            gap = boxes[b, 0] - boxes[a, 1]
            if -4 * body < gap < reach and boxes[b, 0] > boxes[a, 0] and boxes[b, 1] > boxes[a, 1]:
                insets = min((boxes[a, 1] - boxes[a, 0]) / 2, 2 * body) + min((boxes[b, 1] - boxes[b, 0]) / 2, 2 * body)
                off = abs(boxes[b, 2] - boxes[a, 3] - (facts[a, 0] + facts[b, 0]) / 2 * (gap + insets))
                unsure = facts[a, 1] + facts[b, 1] > 0
                if (off < 0.6 * body and gap < 3 * body) if unsure else off < leeway:
                    links.append((unsure, max(gap, 0) + 4 * off, a, b))
    return links


def _leeway(size: MainBody) -> float:
    return min(0.42 * size.pitch, 1.9 * size.height)


def _absorb(lines: list[list[Phrase]], size: MainBody) -> list[list[Phrase]]:
    """Give a line the chains that lie along it, in a blank that it stepped over."""
    kept: list[tuple[Phrase, list[Phrase]]] = []
    for whole, line in sorted(((merged(line, size.height), line) for line in lines), key=lambda e: -len(e[0].y)):
        level = whole.y[len(whole.y) // 2]
        for other, members in kept:
            if (
                abs(other.y[min(max(whole.left + len(whole.y) // 2 - other.left, 0), len(other.y) - 1)] - level)
                > size.pitch
            ):
                continue
            start, end = max(whole.left, other.left), min(whole.right, other.right)
            if end - start > 0.6 * len(whole.y):
                apart = whole.y[start - whole.left : end - whole.left] - other.y[start - other.left : end - other.left]
                shared = sum(max(0, min(end, p.right) - max(start, p.left)) for p in members)
                if np.abs(apart).mean() < (_leeway(size) if shared < 0.6 * (end - start) else size.height):
                    members += line
                    break
        else:
            kept.append((whole, line))
    return [sorted(line, key=lambda phrase: phrase.left) for _, line in kept]
