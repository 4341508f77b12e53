"""Matching layout files to scans."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from deslant_core.errors import DeslantError, LayoutError
from deslant_core.formats import PageRow, caseless, export_names, image_name, is_alto, zip_members

from ..jobs import ScanFile
from .discovery import is_litter, walk

#: By a scan's name, the file for all its frames; by its name and a frame, the file for that one.
Matches = dict[bytes | tuple[bytes, int], Path]
#: Transkribus and others keep the XML in a folder of one of these names, beside the images.
_XML_FOLDERS = {"page", "alto", "xml"}
#: What exports hold beside their layouts.
_COMPANY = {"mets.xml", "metadata.xml", "doc.xml"}
#: Transkribus puts the page's number before the name of its image.
_NUMBERED = re.compile(r"^\d{4}_(?=.)")
#: eScriptorium's name for a page of a PDF, counted from 1.
_OF_A_BOOK = re.compile(r"(.+\.\w+)_page_([1-9]\d{0,5})")
#: The id of a page that is not its file's first.
_OF_A_FRAME = re.compile(r"(.+-[0-9a-f]{12})-f(\d{1,6})")


@dataclass(frozen=True)
class _Candidate:
    path: Path
    place: tuple[str, ...]


def match_layouts(given: Path, paths: list[Path], files: list[ScanFile]) -> Matches:
    """Which of the `paths` in a folder or a ZIP is each scan's layout: by stem, or else by the image name inside it.

    Where several scans or layouts share a name, the folders that they lie in decide.
    """
    candidates = [_Candidate(path, _place(path.parent.relative_to(given).parts)) for path in paths]
    stems = {own: own.path.stem for own in candidates}
    matched = _match(files, stems)
    if len(matched) < len(files):
        taken, inside = set(matched.values()), {}
        for own in (own for own in candidates if own.path not in taken):
            with suppress(LayoutError, OSError):  # no layout, or one that names no scan
                inside[own] = PurePosixPath(image_name(own.path) or "").stem
        for names in (inside, *({own: _NUMBERED.sub("", n) for own, n in each.items()} for each in (inside, stems))):
            taken = set(matched.values())
            matched = _match(files, {own: name for own, name in names.items() if own.path not in taken}) | matched
    return _by_export_name(files, {own.path for own in candidates} - set(matched.values())) | matched


def by_page_id(paths: list[Path], page_ids: Container[str]) -> dict[Path, str]:
    """Those that are named for a known page, as our own exports are. Of two for one page, the better comes last."""
    stems = {path: caseless(_NUMBERED.sub("", path.stem)) for path in paths}
    named = {path: stem for path, stem in stems.items() if stem in page_ids}
    counts = Counter(named.values())
    return {path: named[path] for path in sorted(named, key=lambda own: counts[named[own]] > 1 and not _is_second(own))}


def _by_export_name(files: list[ScanFile], paths: set[Path]) -> Matches:
    """Our own exports are named by page id; or, for the editors, with their folders where scans share a name."""
    if not paths:
        return {}
    names = export_names.scan_names(PageRow(file.id, file.source, 0, None, "") for file in files)
    firsts = {
        caseless(own): file.name
        for file in files
        for own in {file.id, PurePosixPath(names[file.id]).stem} - {PurePosixPath(file.source).stem}
    }
    books = {caseless(file.source.replace("/", "_")): file.name for file in files}
    found: defaultdict[tuple[bytes, int], list[Path]] = defaultdict(list)
    for path in sorted(paths):
        stem = caseless(_NUMBERED.sub("", path.stem) if caseless(path.stem) not in firsts else path.stem)
        if stem in firsts:
            found[firsts[stem], 0].append(path)
        elif (page := _OF_A_FRAME.fullmatch(stem)) and page[1] in firsts:
            found[firsts[page[1]], int(page[2])].append(path)
        elif (page := _OF_A_BOOK.fullmatch(stem)) and b"/" in books.get(page[1], b""):
            found[books[page[1]], int(page[2]) - 1].append(path)
    return {key: min(own, key=_is_second) for key, own in found.items()}


def layout_files(given: Path, out: Path) -> list[Path]:
    """A folder without any is searched for ZIPs, as they were downloaded."""
    if not given.exists():
        raise DeslantError(f"the layout folder {given} does not exist")
    paths = sorted(walk(given, out)) if given.is_dir() else []
    if not any(path.suffix.lower() == ".xml" for path in paths):
        zips = [path for path in paths if path.suffix.lower() == ".zip"] if given.is_dir() else [given]
        try:
            paths = [m for own in zips for m in zip_members(own) if not any(map(is_litter, m.relative_to(own).parts))]
        except OSError as error:
            raise DeslantError(f"cannot read {error.filename or given}: {error.strerror}") from error
    found = sorted(path for path in paths if path.suffix.lower() == ".xml" and not _is_company(path))
    if not found:
        raise DeslantError(f"no XML files in the layout {'folder' if given.is_dir() else 'ZIP'} {given}")
    return found


def _is_company(path: Path) -> bool:
    if path.name.lower() not in _COMPANY:
        return False
    try:
        image_name(path)
    except (LayoutError, OSError):
        return True
    return False


def _match(files: list[ScanFile], stems: dict[_Candidate, str]) -> Matches:
    named: defaultdict[str, defaultdict[int | None, list[_Candidate]]] = defaultdict(lambda: defaultdict(list))
    for own, stem in stems.items():
        named[caseless(stem)][None].append(own)
        if page := _OF_A_BOOK.fullmatch(stem):
            named[caseless(page[1])][int(page[2]) - 1].append(own)
    scans = [(file.name, PurePosixPath(file.source)) for file in files]
    places = defaultdict(set)
    for _, name in scans:
        places[caseless(name.stem)].add(_place(name.parent.parts))
    matched: Matches = {}
    for key, name in scans:
        stem = caseless(name.stem)
        by_frame = {None: named[stem][None]} | {n: own for n, own in named[caseless(name.name)].items() if own}
        for frame, found in by_frame.items():  # by the whole name too, as in "a.jpg.xml"
            if best := list(_nearest(found, _place(name.parent.parts), places[stem])):
                matched[key if frame is None else (key, frame)] = min(best, key=_is_second) if best[1:] else best[0]
    return matched


def _nearest(found: list[_Candidate], place: tuple[str, ...], scan_places: set[tuple[str, ...]]) -> Iterator[Path]:
    """Those in the one folder that fits the scan's best, unless it fits another scan of that name as well."""
    fits = {own.place: _fit(own.place, place) for own in found}
    most = max(fits.values(), default=0)
    best = [own for own, fit in fits.items() if fit == most]
    if len(best) == 1 and (best[0] == place or all(_fit(best[0], other) < most for other in scan_places - {place})):
        yield from (own.path for own in found if own.place == best[0])


def _fit(first: tuple[str, ...], second: tuple[str, ...]) -> int:
    """How many folders agree, from the innermost on. Agreeing in all counts as one more."""
    pairs = zip((*first[::-1], None), (*second[::-1], None), strict=False)
    return next((count for count, (a, b) in enumerate(pairs) if a != b), len(first) + 1)


def _is_second(path: Path) -> bool:
    """Of a page that was exported both ways, PAGE says more."""
    try:
        return is_alto(path)
    except (LayoutError, OSError):
        return True


def _place(parts: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(caseless(part) for part in parts if part.lower() not in _XML_FOLDERS)
