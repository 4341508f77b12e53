"""`deslant image` and `compare`: word and line images, without Prefect."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from deslant.tasks.inputs import list_scans
from deslant_core.errors import DeslantError, ImageError
from deslant_core.formats import load_settings, png, write_bytes
from deslant_core.formats.scans import check_frame, list_frames, read_frame, squared
from deslant_core.imaging import Grey
from deslant_core.methods import Crop

#: A word or a line is far smaller; a page that is given by mistake should not take minutes.
_MOST_MEGAPIXELS = 25


def image(arguments: Namespace) -> int:
    """Correct each image. One that cannot be read fails alone."""
    load_settings(None, {"strength": arguments.strength})
    out, rows = arguments.out.resolve(), []
    inputs = list(_inputs(arguments.inputs, out))
    originals, taken = {path.resolve() for path, _ in inputs}, set[str]()
    if clash := next((path for path, name in inputs if (out / name).with_suffix(".png").resolve() in originals), None):
        raise DeslantError(
            f"--out {arguments.out} would overwrite an input with the result of {clash}; choose another folder"
        )
    for path, name in inputs:
        try:
            for frame, grey in enumerate(_frames(path)):
                target = arguments.out / _free_name(name, taken, out, originals)
                crop = Crop(grey)
                angles, weights = crop.column_angles(arguments.method), crop.ink.sum(axis=0) + 1e-9
                write_bytes(target, png(crop.upright(angles, arguments.strength)))
                slant, skew = round(float(np.average(angles, weights=weights)), 2), round(crop.skew(), 2)
                rows.append(
                    {"source": str(path), "frame": frame, "image": str(target), "slant_deg": slant, "skew_deg": skew}
                )
                if not arguments.json:
                    print(f"{path}: slant {slant:.1f}°, skew {skew:.1f}° -> {target}")
        except (ImageError, OSError) as error:
            rows.append({"source": str(path), "error": str(error)})
            print(f"deslant: {path}: {error}", file=sys.stderr)
    if arguments.json:
        print(json.dumps(rows, indent=2))
    return 3 if any("error" in row for row in rows) else 0


def compare(arguments: Namespace) -> int:
    """Draw the sheet."""
    from ...comparison import comparison_sheet

    target = arguments.out or Path(f"{arguments.image.stem}-compare.png")
    if target.resolve() == arguments.image.resolve():
        raise DeslantError(f"--out would overwrite the input {arguments.image}")
    try:
        sheet, captions = comparison_sheet(next(_frames(arguments.image)))
    except (ImageError, OSError) as error:
        raise DeslantError(f"{arguments.image}: {getattr(error, 'strerror', None) or error}") from error
    write_bytes(target, png(sheet))
    print(*captions, f"Sheet: {target}", sep="\n")
    return 0


def _inputs(paths: list[Path], out: Path) -> Iterator[tuple[Path, Path]]:
    """Each file, and its name below the output folder."""
    for path in paths:
        for file in list_scans(path.resolve(), out, None).files:
            yield (file.path(path), file.path(Path())) if path.is_dir() else (path, Path(path.name))


def _frames(path: Path) -> Iterator[Grey]:
    for index, frame in enumerate(list_frames(path)):
        if frame.width * frame.height > _MOST_MEGAPIXELS * 1e6:
            raise ImageError(
                f"{frame.width} x {frame.height} pixels is too large for a word or line; use `deslant run` for pages"
            )
        check_frame(frame, _MOST_MEGAPIXELS)
        yield squared(read_frame(path, index), frame.aspect)


def _free_name(name: Path, taken: set[str], out: Path, originals: set[Path]) -> Path:
    """NAME.png, or NAME-2.png and so on where inputs share a stem."""
    result, count = name.with_suffix(".png"), 1
    while str(result).casefold() in taken or (out / result).resolve() in originals:
        count += 1
        result = name.with_name(f"{name.stem}-{count}.png")
    taken.add(str(result).casefold())
    return result
