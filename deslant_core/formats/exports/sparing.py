"""Exports that use the scans' own names could meet the user's files, which they must leave alone."""

import os
from pathlib import Path

from ...errors import SettingsError
from ..scan_files import scan_path
from ..stored import page_rows
from .request import Request, read_file

#: Every XML file that is written here names the program, in one of these ways.
_SIGNATURES = (b"<softwareName>deslant<", b"<Creator>deslant ", b"processingStep: deslant ")


def scan_paths(request: Request) -> set[Path]:
    """Where the scans are, and where those that are links lead."""
    scans = request.scan_folder
    paths = {scan_path(scans, row) for row in page_rows(request.out)} if scans else set()
    return {own for path in paths for own in (path.parent.resolve() / path.name, Path(os.path.realpath(path)))}


def holds_scans(request: Request) -> bool:
    """Whether the target is a folder with scans in it."""
    return request.target.resolve() in {path.parent for path in scan_paths(request)}


def is_own_xml(path: Path) -> bool:
    """Whether an earlier export wrote it."""
    return path.is_file() and any(map(read_file(path).__contains__, _SIGNATURES))


def refuse_to_replace(request: Request, *paths: Path) -> None:
    """If any of these exists."""
    if found := next((path for path in paths if path.exists()), None):
        raise SettingsError(
            f"--to {request.target} would write over {found}, which is of no earlier export; name another folder"
        )
