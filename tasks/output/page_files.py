"""A corrected page as files and rows."""

import re
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath

import numpy as np

from deslant_core import PageResult
from deslant_core.formats import LineRow, PageRow, WordRow, caseless, describe, images, to_page_xml, unique, writing
from deslant_core.imaging import Grey, Points, apply, black_boxes, reduce
from deslant_core.layout import Layout
from deslant_core.methods.wvd import SHEARS
from deslant_core.stages import SlantMeasure
from deslant_core.stages.lines import crowded_share, ragged_share

from ..cache import records
from ..jobs import PageJob
from ..workspace import Workspace, preview_paths

#: The report cuts single lines from the scan's preview, so that one is the largest.
_SCAN_PIXELS, _PAGE_PIXELS, _THUMBNAIL_PIXELS = 1e6, 5e5, 3e4
#: Of 100. Unlike the scan's preview, the corrected page's is never magnified, and links to its full size.
_PAGE_QUALITY = 50
#: Pixels: the least main body at which black boxes are sought.
_BOX_BODY = 6
#: Characters of a user's line id in a file name, which may have 255 bytes in all.
_ID_LENGTH = 100


def publish(
    workspace: Workspace,
    job: PageJob,
    keys: dict[str, str],
    scan: Grey,
    result: PageResult,
    slant: SlantMeasure,
    layout: Layout | None,
) -> None:
    """Write the images and the XML, then the record."""
    lines, words = _line_rows(job.id, result)
    page, png = _page_row(job, result, slant), partial(images.png_of_writing, bilevel=job.settings.bilevel)
    given = {f"given/{job.id}.xml": layout.source} if layout else {}  # exports take from it all that the rows lack
    page = replace(page, given_layout=next(iter(given), None), black_boxes=_black_boxes(scan, result))
    assert page.image and page.page_xml
    shown, previews = images.preview(result.image, _PAGE_PIXELS), preview_paths(job.id)
    files = {
        page.image: png(result.image),
        page.page_xml: to_page_xml(describe(page, lines, words, PurePosixPath(page.image).name, *given.values())),
        **given,
        **{previews[kind]: data for kind, data in scan_previews(scan).items()},
        previews["page"]: images.jpeg(shown, _PAGE_QUALITY),
        **{row.image: png(line.image) for row, line in zip(lines, result.lines, strict=True)},
    }
    workspace.check_claim()
    with writing(workspace.out):
        records.record_path(workspace, job.id).unlink(missing_ok=True)  # it vouches for the old files
        for old in (workspace.out / "lines" / job.id).glob(f"{job.id}_*.png"):
            if old.relative_to(workspace.out).as_posix() not in files:
                old.unlink()
    for name, data in files.items():
        workspace.write(name, data)
    sizes = tuple(map(len, files.values()))
    records.store(
        workspace, records.Record(keys["write"], (page,), lines, words, tuple(files), sizes, tuple(keys.values()))
    )


def scan_previews(scan: Grey) -> dict[str, bytes]:
    """The report's two pictures of the scan, by their kind."""
    preview = images.preview(scan, _SCAN_PIXELS)
    return {"scan": images.jpeg(preview), "thumb": images.jpeg(images.preview(preview, _THUMBNAIL_PIXELS))}


def _black_boxes(scan: Grey, result: PageResult) -> tuple[Points, ...]:
    if not result.main_body_px:
        return ()
    factor = max(1, int(result.main_body_px / _BOX_BODY))
    boxes = black_boxes(reduce(scan, factor), result.main_body_px / factor, sideways=bool(result.quarter_turns % 2))
    return tuple((box + 0.5) * factor for box in boxes)


def _page_row(job: PageJob, result: PageResult, slant: SlantMeasure) -> PageRow:
    baselines = [apply(result.to_page, line.baseline) for line in result.lines]
    return PageRow(
        page_id=job.id,
        source=job.file.source,
        frame=job.frame,
        sha256=job.file.sha256,
        status=result.status,
        warnings=result.warnings,
        warning_codes=result.warning_codes,
        mirrored=result.mirrored,
        familiarity=result._familiarity,
        width=result.width,
        height=result.height,
        main_body_px=result.main_body_px,
        skew_deg=result.skew_deg,
        slant_deg=result.slant_deg,
        confidence=result.confidence,
        image=f"pages/{job.id}.png",
        page_xml=f"pages/{job.id}.xml",
        slant_source=result.slant_source,
        residual_slant_deg=result.residual_slant_deg,
        strength=job.settings.strength,
        quarter_turns=result.quarter_turns,
        ink_outside=result.ink_outside,
        ragged_share=ragged_share(baselines) if baselines else None,
        crowded_share=crowded_share(baselines) if baselines else None,
        line_count=len(result.lines),
        word_count=sum(len(line.words) for line in result.lines),
        image_kind=result._image_kind,
        image_width=result.image.shape[1],
        image_height=result.image.shape[0],
        to_image=result.to_page,
        leaves=tuple(leaf.round(1) for leaf in result.leaves),
        leaf_to_image=result.leaf_to_page,
        grid=tuple(border.round(1) for border in result._grid),
        fragments=tuple(np.round(result.fragments)),
        score_angles=np.degrees(np.arctan(SHEARS[: len(slant.curve)])).round(2),
        scores=slant.curve.round(4),
        quality=result.quality,
        line_quality=result._line_quality,
        direction=job.settings.direction,
    )


def _line_rows(page_id: str, result: PageResult) -> tuple[tuple[LineRow, ...], tuple[WordRow, ...]]:
    limit = np.array([result.width - 1, result.height - 1], float)

    def inside(points: Points) -> Points:
        return np.minimum(np.maximum(points, 0), limit).round(1)

    lines, words, names = [], [], set[str]()
    for line in result.lines:
        plain = re.sub(r"[^A-Za-z0-9_-]", "-", re.sub(r"[^\0-\xff]", "_", line.id))[:_ID_LENGTH]
        # Some file systems ignore case, and the id names a file.
        line_id = f"{page_id}_{unique(plain, names, caseless)}"
        own = line._map
        lines.append(
            LineRow(
                page_id, line_id, inside(line.baseline), inside(line.polygon), line.slant_deg,
                f"lines/{page_id}/{line_id}.png", line.id, line.region_id, line.text, line.main_body_px,
                own.width, own.height, own.columns, own.top, own.bottom, line.confidence,
                line.leaf, line.zone, line.row, line.column,
            )
        )  # fmt: skip
        words += [
            WordRow(page_id, line_id, f"{line_id}_w{n:02}", inside(word.polygon), word.skew_deg, word.slant_deg)
            for n, word in enumerate(line.words, 1)
        ]
    return tuple(lines), tuple(words)
