"""Making a table's lines fit its columns: one that runs through a border is cut, and parts in one cell are joined.

`level` leads from the scan to the frame of the borders, in which lengths are sizes of the writing.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...imaging import INK_LEVEL, Affine, Array, Points, apply, densified, invert, sample, stretches
from ...line_model import FoundLine
from ..cleaning import CleanPage
from .columns import column_of, x_at

#: A line is cut only if this much of it lies on each side of a border. One that ends within the second faces it.
_LEAST_PART, _FACING = 0.7, 2.0
#: It is cut in the widest blank within this distance of the border, if that is this wide. Where few lines cross, it
#: must be wider than a gap between words.
_NEAR_BORDER, _LEAST_BLANK, _RARE_BLANK = 0.2, 0.12, 0.5
#: The steps in which ink is sought along a line, and its heights above the baseline.
_STEP, _IN_BODY = 0.04, np.array([0.05, 0.12, 0.2, 0.28])[:, None]
#: Of the lines that face a border or cross it, this share has writing on both sides, unless they only overflow.
_SHARED = 0.3
#: Two parts of a line lie no further apart than this, along it and across it, and in the log of their size.
_WIDEST_GAP, _HIGHEST_STEP, _SAME_SIZE = 2.0, 0.25, 0.4


def as_cells(lines: list[FoundLine], borders: Sequence[Points], level: Affine, page: CleanPage) -> list[FoundLine]:
    """In no order."""
    ends = ends_of(lines, level)
    cuts = [_least_blanks(ends, border) for border in borders]
    lines = [
        part
        for at, line in enumerate(lines)
        for part in _parts(
            line, [(border, own[at]) for border, own in zip(borders, cuts, strict=True) if own[at]], level, page
        )
    ]
    columns = column_of(ends_of(lines, level).mean(axis=0), borders)
    within = ([lines[at] for at in np.flatnonzero(columns == column)] for column in np.unique(columns))
    return [line for own in within for line in _joined(own, level)]


def ends_of(lines: Sequence[FoundLine], level: Affine) -> Array:
    """Shape (2, lines, 2): the left ends, and the right ones."""
    ends = apply(level, np.array([line.baseline[[0, -1]] for line in lines]))
    return np.where(ends[:, :1, :1] > ends[:, 1:, :1], ends[:, ::-1], ends).transpose(1, 0, 2)


def _least_blanks(ends: Array, border: Points) -> Array:
    """For each line, how wide a blank at this border would part it; 0 if it does not cross it, or only overflows."""
    before, beyond = x_at(border, ends[0, :, 1]) - ends[0, :, 0], ends[1, :, 0] - x_at(border, ends[1, :, 1])
    crossing = (before > _LEAST_PART) & (beyond > _LEAST_PART)
    following = (before <= _LEAST_PART) & (before > -_FACING) & (beyond > 0)
    ending = (beyond <= _LEAST_PART) & (beyond > -_FACING) & (before > 0) & ~following
    paired = (np.abs(ends[1, ending, 1, None] - ends[0, following, 1]) < 2 * _HIGHEST_STEP).any(axis=1)
    least = _SHARED * (crossing.sum() + max(ending.sum(), following.sum()))
    return (
        crossing * (crossing.sum() + paired.sum() >= least) * (_LEAST_BLANK if crossing.sum() >= least else _RARE_BLANK)
    )


def _parts(line: FoundLine, crossed: list[tuple[Points, float]], level: Affine, page: CleanPage) -> list[FoundLine]:
    """A line is cut at the borders that it crosses. If a word runs through one, it is a note across the table."""
    if not crossed:
        return [line]
    course = densified(apply(level, line.baseline), _STEP, closed=False)
    places = apply(page.to_ink, apply(invert(level), course - _IN_BODY[..., None] * (0, 1))).astype(np.float32)
    first, last = stretches(sample(page.ink, places[..., 0], places[..., 1], 0).max(axis=0) < INK_LEVEL)
    blanks = set()
    for border, least in crossed:
        sides = (course[:, 0] - x_at(border, course[:, 1]))[[first, last - 1]]
        near = (sides.min(axis=0) < _NEAR_BORDER) & (sides.max(axis=0) > -_NEAR_BORDER)
        widths = np.ptp(sides, axis=0) * near * (first > 1) * (last < len(course) - 1)
        if widths.max(initial=0) < _LEAST_BLANK:
            return [line]
        blanks |= {int(widths.argmax())} if widths.max() >= least else set()
    at = sorted(blanks)
    parts = (course[start:end] for start, end in zip([0, *last[at] - 1], [*first[at] + 1, len(course)], strict=True))
    return [replace(line, baseline=apply(invert(level), part[np.r_[0 : len(part) - 1 : 12, -1]])) for part in parts]


def _joined(lines: list[FoundLine], level: Affine) -> Iterator[FoundLine]:
    """The lines of one column, with the words that follow one another as one."""
    (starts, ends), sizes = ends_of(lines, level), np.log([line.size for line in lines])
    free = np.ones(len(lines), bool)
    for first in (at for at in starts[:, 0].argsort().tolist() if free[at]):
        chain = [first]
        while True:
            free[chain[-1]], (gap, step) = False, (starts - ends[chain[-1]]).T
            fits = free & (gap > 0) & (gap < _WIDEST_GAP) & (np.abs(step) < _HIGHEST_STEP)
            if not (fits := fits & (np.abs(sizes - sizes[first]) < _SAME_SIZE)).any():
                break
            chain.append(int(np.where(fits, gap, np.inf).argmin()))
        along = lines[first].baseline[-1] - lines[first].baseline[0]  # the frame may be mirrored
        baselines = sorted((lines[at].baseline for at in chain), key=lambda baseline: baseline[0] @ along)
        yield replace(lines[first], baseline=np.vstack(baselines))
