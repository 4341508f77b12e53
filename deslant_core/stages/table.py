"""The stages of a page, in order. `process_page` and the Prefect flow both follow this list.

A stage is a function. Its positional parameters name the earlier stages (or the inputs `scan`
and `layout`) whose results it takes; its keyword-only parameters name the settings it takes.
The cache key is built from the same names, so a stage cannot use what its key does not hold.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, get_type_hints

import numpy as np

from ..imaging import Grey, Points, apply
from ..layout import Layout
from ..line_model import Found, classifiers_hash, find_lines, load_network, model_hash
from ..settings import Settings
from .cleaning import CleanPage, clean_page
from .fragments import Fragments, locate_fragments, locate_fragments_as_published
from .lines import PageLines, adopt_lines, extract_lines, first_slant, leftovers, lines_in_regions, with_slants
from .local_slant import LocalShear, measure_local_shear
from .main_body import MainBody, measure_main_body
from .page_slant import SlantMeasure, checked, measure_page_slant
from .structure import Arranger
from .words import LineWords, find_words
from .write import correct_page

#: Degrees by which a leaf's skew may differ from the page's, for its writing to count in the page slant.
_ASKEW_DEG = 4.0


@dataclass(frozen=True)
class Stage:
    """Raise `version` whenever the function's result changes, so that cached ones are not reused."""

    name: str
    version: int
    function: Callable[..., Any]

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        """Names of the results that the stage takes."""
        return tuple(inspect.getfullargspec(self.function).args)

    @cached_property
    def result_type(self) -> Any:
        """What the function returns."""
        return get_type_hints(self.function, include_extras=True)["return"]

    @cached_property
    def _setting_names(self) -> list[str]:
        return inspect.getfullargspec(self.function).kwonlyargs

    def options(self, settings: Settings) -> dict[str, Any]:
        """The settings that the stage takes."""
        return {name: getattr(settings, name) for name in self._setting_names}

    def fingerprint(self, settings: Settings) -> dict[str, Any]:
        """The same for the cache key, where a model counts by its content.

        So do the classifiers of its maps, and the shipped model, which gives the maps that an older one lacks.
        """
        return {
            name: (model_hash(value), model_hash(None), classifiers_hash()) if name == "line_model" else value
            for name, value in self.options(settings).items()
        }

    def run(self, result_of: Callable[[str], Any], settings: Settings) -> Any:
        """Compute the stage, asking `result_of` for each input."""
        return self.function(*map(result_of, self.inputs), **self.options(settings))


def _detect(scan: Grey, *, line_model: str | None, quarter_turns: int, orient: bool, mirror: str) -> Found:
    turns = None if orient and not quarter_turns else quarter_turns
    return find_lines(scan, load_network(line_model), turns, mirror, _is_legible)


def _is_legible(image: Grey) -> bool:
    """By the shipped recogniser, so a new one needs a new version of `detect`."""
    from ..recognisers import is_legible  # few pages need it

    lines = Results(image, Settings(orient=False, mirror="no", local_slant="none"))("write").lines
    return is_legible([line.image for line in lines])


def _clean(scan: Grey, detect: Found, *, deskew: bool) -> CleanPage:
    return clean_page(scan, detect, deskew=deskew)


def _main_body(detect: Found, clean: CleanPage) -> MainBody:
    return measure_main_body(clean.ink, clean.to_ink, detect.lines, detect.size, is_ink=True)


def _fragments(detect: Found, clean: CleanPage, main_body: MainBody, *, fragments: str) -> Fragments:
    if detect.sideways or not (detect.lines or clean.has_ink):
        return Fragments(np.zeros((0, 2)), 0.0, 0.0)
    if fragments == "paper":
        return locate_fragments_as_published(clean.ink, main_body.height)
    return locate_fragments(clean.ink, main_body.height, _baselines(detect, clean))


def _page_slant(
    detect: Found, clean: CleanPage, main_body: MainBody, fragments: Fragments, *, slant_method: str
) -> SlantMeasure:
    slant = measure_page_slant(clean.ink, main_body.height, fragments, slant_method)
    return checked(slant, clean.ink, main_body, fragments, _baselines(detect, clean), familiar=detect.familiar)


def _baselines(detect: Found, clean: CleanPage) -> list[Points]:
    """In the ink, and without those of a slip that lies askew, where a window would see its skew as slant."""
    level = [line for line in detect.lines if abs(detect.leaves[line.leaf].skew_deg - detect.skew_deg) <= _ASKEW_DEG]
    return [apply(clean.to_ink, line.baseline) for line in level or detect.lines]


def _lines(
    detect: Found,
    clean: CleanPage,
    main_body: MainBody,
    page_slant: SlantMeasure,
    layout: Layout | None,
    *,
    slant_deg: float | None,
    min_confidence: float,
    line_slant: bool,
    direction: str,
) -> PageLines:
    degrees, _ = first = first_slant(page_slant, slant_deg, min_confidence)
    arrange = Arranger(detect, clean, direction)
    if layout and layout.lines:
        lines, grid = adopt_lines(layout, arrange, detect, clean, main_body, degrees)
    elif layout and layout.regions:
        lines, grid = lines_in_regions(layout, arrange, detect, clean, main_body, degrees)
    else:
        arranged = arrange(detect.lines, may_cut=True)
        lines, grid = extract_lines(arranged.places, detect, clean, main_body, degrees), arranged.grid
    lines, degrees, source = with_slants(lines, detect, clean, page_slant, first, own=line_slant)
    outside, has_pictures = leftovers(lines, detect, clean, main_body)
    return PageLines(tuple(lines), degrees, source, outside, has_pictures, arrange.leaves, tuple(grid))


def _words(clean: CleanPage, lines: PageLines, *, word_skew: str) -> tuple[LineWords, ...]:
    return find_words(lines.lines, clean, word_skew)


def _local_slant(clean: CleanPage, lines: PageLines, *, local_slant: str, dp_evidence: float) -> tuple[LocalShear, ...]:
    return tuple(measure_local_shear(line.strip(clean), local_slant, dp_evidence) for line in lines.lines)


#: The stages that measure. Their results are small and are cached.
MEASURING = (
    Stage("detect", 9, _detect),
    Stage("clean", 11, _clean),
    Stage("main_body", 3, _main_body),
    Stage("fragments", 5, _fragments),
    Stage("page_slant", 7, _page_slant),
    Stage("lines", 12, _lines),
    Stage("words", 4, _words),
    Stage("local_slant", 5, _local_slant),
)
#: The last stage, whose result holds the images.
WRITE = Stage("write", 9, correct_page)
STAGES = {stage.name: stage for stage in (*MEASURING, WRITE)}


class Results:
    """Each stage's result for a scan by its name, computed when it is first asked for, unless it is `known`."""

    def __init__(self, scan: Grey, settings: Settings, **known: Any) -> None:
        self._known, self._settings = {"scan": scan, "layout": None, **known}, settings

    def __call__(self, name: str) -> Any:
        """Runs that stage, and those that it needs."""
        if name not in self._known:
            self._known[name] = STAGES[name].run(self, self._settings)
        return self._known[name]
