"""What the page functions return. Coordinates are `[x, y]` pixels of the scan."""

from dataclasses import dataclass, field, replace
from typing import Literal

from .imaging import Affine, Array, Grey, LineMap, Points
from .zones import MAIN


@dataclass(frozen=True)
class Notice:
    """A warning: a code that stays the same from release to release, and plain words."""

    code: str
    text: str

    @property
    def sentence(self) -> str:
        """The text, to stand by itself."""
        return f"{self.text[:1].upper()}{self.text[1:]}."


@dataclass(frozen=True)
class PageSlant:
    """A page's slant. `fragments` has shape (n, 4, 2): the corners of each window measured."""

    degrees: float | None
    confidence: float
    fragments: Array = field(repr=False)


@dataclass(frozen=True)
class WordResult:
    """`skew_deg` is against the line's baseline; `slant_deg` is the mean over the word."""

    polygon: Points = field(repr=False)
    skew_deg: float
    slant_deg: float


@dataclass(frozen=True)
class LineResult:
    """One line, and its corrected image."""

    id: str
    region_id: str
    baseline: Points = field(repr=False)
    polygon: Points = field(repr=False)
    main_body_px: float
    slant_deg: float
    text: str | None
    words: tuple[WordResult, ...] = field(repr=False)
    image: Grey = field(repr=False)
    _map: LineMap = field(repr=False)
    confidence: float | None = None  # that it is a whole, single line; None for a line from a layout
    leaf: int = 0
    zone: str = MAIN
    row: int | None = None
    column: int | None = None

    def to_scan(self, points: Points) -> Points:
        """Where points of `image` lie in the scan."""
        return self._map.to_scan(points)


@dataclass(frozen=True)
class PageResult:
    """Everything about a page. Sizes and angles are None on a blank one."""

    status: Literal["ok", "blank"]
    warnings: tuple[str, ...]
    width: int
    height: int
    main_body_px: float | None
    skew_deg: float | None
    slant_deg: float | None
    slant_source: str
    confidence: float
    residual_slant_deg: float | None
    ink_outside: float
    fragments: Array = field(repr=False)
    lines: tuple[LineResult, ...] = field(repr=False)
    image: Grey = field(repr=False)
    to_page: Affine = field(repr=False)  # from the scan to `image`
    quarter_turns: int = 0  # clockwise, as applied
    quality: float | None = None
    _line_quality: float | None = field(default=None, repr=False)
    _image_kind: str = field(default="sheared", repr=False)
    mirrored: bool = False  # flipped from left to right, before it was turned
    warning_codes: tuple[str, ...] = ()  # one for each of `warnings`
    _familiarity: float | None = field(default=None, repr=False)
    leaves: tuple[Points, ...] = field(default=(), repr=False)  # their outlines, in reading order
    leaf_to_page: tuple[Affine, ...] = field(default=(), repr=False)  # empty where `to_page` holds for all
    _grid: tuple[Points, ...] = field(default=(), repr=False)


def warned(page: PageResult, *notices: Notice, first: bool = False) -> PageResult:
    """The page with further warnings, after its own or `first`."""
    own = map(Notice, page.warning_codes, page.warnings)
    every = [*notices, *own] if first else [*own, *notices]
    return replace(
        page,
        warnings=tuple(notice.text for notice in every),
        warning_codes=tuple(notice.code for notice in every),
    )
