"""The rows of the three tables. docs/output.md describes each column."""

from dataclasses import dataclass, field

import numpy as np

from ...imaging import Affine, Array, Points


def _nothing() -> Array:
    return np.zeros(0)


@dataclass(frozen=True)
class PageRow:
    """A page, whatever became of it."""

    page_id: str
    source: str
    frame: int
    sha256: str | None
    status: str
    error: str | None = None
    warnings: tuple[str, ...] = ()
    width: int | None = None
    height: int | None = None
    main_body_px: float | None = None
    skew_deg: float | None = None
    slant_deg: float | None = None
    confidence: float | None = None
    image: str | None = None
    page_xml: str | None = None
    slant_source: str | None = None
    residual_slant_deg: float | None = None
    strength: float | None = None
    quarter_turns: int = 0
    ink_outside: float | None = None
    ragged_share: float | None = None
    crowded_share: float | None = None
    line_count: int = 0
    word_count: int = 0
    image_kind: str | None = None
    image_width: int | None = None
    image_height: int | None = None
    to_image: Affine = field(default_factory=_nothing)
    fragments: tuple[Points, ...] = ()
    score_angles: Array = field(default_factory=_nothing)
    scores: Array = field(default_factory=_nothing)
    quality: float | None = None
    line_quality: float | None = None
    needs_review: bool | None = None
    accepted_sha256: str | None = None
    direction: str | None = None
    given_layout: str | None = None
    mirrored: bool = False
    warning_codes: tuple[str, ...] = ()
    reason_codes: tuple[str, ...] = ()
    label: str | None = None
    url: str | None = None
    source_id: str | None = None
    black_boxes: tuple[Points, ...] = ()
    predecessors: tuple[str, ...] = ()
    lost_texts: int = 0
    accepted_lost_texts: int = 0
    familiarity: float | None = None
    leaves: tuple[Points, ...] = ()
    leaf_to_image: tuple[Affine, ...] = ()
    grid: tuple[Points, ...] = ()

    @property
    def name(self) -> str:
        """As messages call it."""
        return f"{self.source}, frame {self.frame}" if self.frame else self.source


@dataclass(frozen=True)
class LineRow:
    """A line, with the map between its image and the scan."""

    page_id: str
    line_id: str
    baseline: Points
    polygon: Points
    slant_deg: float
    image: str
    xml_id: str
    region_id: str
    text: str | None
    main_body_px: float
    image_width: int
    image_height: int
    map_columns: Array
    map_top: Points
    map_bottom: Points
    confidence: float | None = None
    leaf: int = 0
    zone: str | None = None
    row: int | None = None
    column: int | None = None


@dataclass(frozen=True)
class WordRow:
    """A word."""

    page_id: str
    line_id: str
    word_id: str
    polygon: Points
    skew_deg: float
    slant_deg: float


TABLES: dict[str, type] = {"pages": PageRow, "lines": LineRow, "words": WordRow}
