"""Every setting. Flags, the TOML file and deployment parameters all come from this model."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

SlantMethod = Literal[
    "wvd",
    "wvd-paper",
    "cost-function",
    "chain-4",
    "chain-8",
    "chain-8-modified",
    "chain-12",
    "regression",
    "structural",
]
SkewMethod = Literal[
    "core-edges", "coarse-to-fine", "two-halves", "overlapping-parts", "bounding-box", "projection-profile"
]
LocalMethod = Literal["dp", "dp-paper", "projections"]


class Settings(BaseModel):
    """How pages are corrected and how a run is carried out.

    >>> Settings(strength=0.75).local_slant
    'dp'
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    strength: float = Field(default=1.0, ge=0, le=1, description="Share of the slant angle that is removed.")
    local_slant: Literal[LocalMethod, "none"] = Field(default="dp", description="How slant is followed along a line.")
    dp_evidence: float = Field(
        default=1.4, ge=1, le=10,
        description="How many times better than a constant slant a varying one must fit before `dp` applies it fully.",
    )  # fmt: skip
    line_slant: bool = Field(
        default=True, description="Give a line its own slant where it clearly differs from the page's."
    )
    word_skew: Literal[SkewMethod, "none"] = Field(
        default="core-edges", description="How the skew of words is measured."
    )
    slant_method: SlantMethod = Field(
        default="wvd", description="The detector that measures fragments for the page slant."
    )
    fragments: Literal["dense", "paper"] = Field(
        default="dense", description="Up to 600 windows on dense writing, or the paper's first five."
    )
    min_confidence: float = Field(
        default=0.3, ge=0, le=1, description="Below this, the page slant comes from the lines, or is not corrected."
    )
    slant_deg: float | None = Field(default=None, ge=-70, le=70, description="Use this slant instead of measuring it.")
    deskew: bool = Field(default=True, description="Turn the page so that its lines are level.")
    quarter_turns: int = Field(
        default=0, ge=0, le=3, description="Clockwise quarter turns that make the scans upright. 0: see `orient`."
    )
    orient: bool = Field(
        default=True, description="Find the pages that lie on their side or upside down, and turn them."
    )
    mirror: Literal["auto", "yes", "no"] = Field(
        default="auto", description="Whether the scans are mirror images, as of film seen from behind, to be flipped."
    )
    direction: Literal["ltr", "rtl"] = Field(
        default="ltr",
        description="Whether columns and words are read from left to right, or from right to left. "
        "Unless it is given, a IIIF manifest sets it.",
    )
    line_model: str | None = Field(
        default=None,
        min_length=1,
        description="An ONNX file from `deslant train`. Unset: the model that comes with deslant.",
    )

    line_style: Literal["uniform", "fitted"] = Field(
        default="uniform", description="Give all letters one size and place, or fit each line's ink into its image."
    )
    line_height: int = Field(default=64, ge=16, le=512, description="Height of line images, in pixels.")
    min_line_width: int = Field(default=32, ge=1, le=4096, description="Narrower line images are padded to this width.")
    widen_lines: bool = Field(
        default=True, description="Stretch cramped writing, up to twice, so that recognisers drop no letters."
    )
    keep_furniture: bool = Field(default=False, description="Leave rules, frames and edges in the line images.")
    page_image: Literal["auto", "sheared", "layout"] = Field(
        default="auto",
        description="Shear the whole page, put the corrected lines back in their places, or choose for each page.",
    )
    bilevel: bool = Field(default=False, description="Write black and white images instead of grey ones.")

    recogniser: str | None = Field(
        default=None,
        min_length=1,
        description="Read the lines with `builtin`, `builtin:FILE`, `ppocr`, `tesseract:LANGS`, `kraken:MODEL` or "
        "`huggingface:MODEL`. Unset: no text is read.",
    )

    encoding: str | None = Field(
        default=None,
        min_length=1,
        description="Of overrides, lists of sources and imported text without a byte-order mark. Unset: UTF-8.",
    )

    mets_images: str | None = Field(
        default=None, min_length=1, description="The group of a METS file that holds the scans. Unset: the best."
    )
    mets_layout: str | None = Field(
        default=None,
        min_length=1,
        description="The group of a METS file whose ALTO or PAGE is the given layout. "
        "For IIIF, any name takes the linked ALTO.",
    )
    connections: int = Field(default=2, ge=1, le=64, description="Files that are fetched at a time from one host.")
    request_interval_s: float = Field(
        default=0, ge=0, le=3600, description="The least time between two requests to one web server."
    )
    fetch_timeout_s: float = Field(
        default=60, gt=0, le=3600, description="A server that stays silent this long has not answered."
    )
    recheck_days: float = Field(
        default=7, ge=0, description="How often a web server is asked whether a fetched scan has changed. 0: each run."
    )
    max_file_gb: float = Field(default=4, gt=0, description="Larger files are not fetched or unpacked.")

    max_megapixels: float = Field(default=400, gt=0, description="Larger pages are refused without being decoded.")
    workers: int | None = Field(default=None, ge=1, description="Worker processes. Unset: one for each core.")
    memory_gb: float | None = Field(
        default=None, gt=0, description="Memory that the pages in work may take together. Unset: 70% of what is free."
    )
    page_timeout_s: float = Field(
        default=600, gt=0, description="A page that takes longer in one stage is stopped and fails."
    )
    settle_s: float = Field(
        default=0, ge=0, description="A file that changed less than this long ago is left for the next run."
    )
    max_failed_share: float = Field(
        default=0.2, ge=0, le=1, description="With a larger share of failed pages, the Prefect run ends as Failed."
    )
