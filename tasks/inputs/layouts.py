"""Matching layout files to scans."""

import unicodedata
from collections import Counter, defaultdict
from contextlib import suppress
from pathlib import Path, PurePosixPath

from deslant_core.errors import DeslantError, LayoutError
from deslant_core.formats import image_name

from ..jobs import ScanFile
from .discovery import walk

#: Transkribus and others keep the XML in a folder of one of these names, beside the images.
_XML_FOLDERS = {"page", "alto", "xml"}


def match_layouts(folder: Path, files: list[ScanFile], out: Path) -> dict[bytes, Path]:
    """The layout of each scan that has one: by stem, or else by the image name inside the file.

    Where several scans or layouts share a name, only one in the matching subfolder counts.
    """
    if not folder.is_dir():
        raise DeslantError(f"the layout folder {folder} does not exist")
    paths = sorted(path for path in walk(folder, out) if path.suffix.lower() == ".xml")
    if not paths:
        raise DeslantError(f"no XML files in the layout folder {folder}")
    matched = _match(folder, files, {path: path.stem for path in paths})
    if len(matched) < len(files):
        inside = {}
        for path in sorted(set(paths) - set(matched.values())):
            with suppress(LayoutError, OSError):  # METS and other company
                inside[path] = PurePosixPath(image_name(path) or "").stem
        matched = _match(folder, files, inside) | matched
    return matched


def _match(folder: Path, files: list[ScanFile], stems: dict[Path, str]) -> dict[bytes, Path]:
    candidates = defaultdict(list)
    for path, stem in stems.items():
        candidates[_folded(stem)].append(path)
    names = [PurePosixPath(file.source) for file in files]
    folders_with = Counter(stem for stem, _ in {(_folded(name.stem), name.parent) for name in names})
    matched = {}
    for file, name in zip(files, names, strict=True):
        own = candidates.get(_folded(name.name)) or candidates.get(_folded(name.stem), [])  # also "a.jpg.xml"
        beside = [path for path in own if _place(path.parent.relative_to(folder).parts) == _place(name.parent.parts)]
        if beside or (len(own) == 1 and folders_with[_folded(name.stem)] == 1):
            matched[file.name] = (beside or own)[0]
    return matched


def _place(parts: tuple[str, ...]) -> list[str]:
    return [_folded(part) for part in parts if part.lower() not in _XML_FOLDERS]


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
