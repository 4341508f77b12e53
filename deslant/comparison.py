"""One sheet with every method's result on a word or line."""

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from deslant_core.imaging import PAPER_QUANTILE, Grey, framed, levelling, warp
from deslant_core.methods import Crop, local_slant as local, skew, slant

#: Pixels: a cell's height and greatest width, the sheet's width, a caption's height, and the gap between cells.
_HEIGHT, _MOST_WIDTH, _SHEET_WIDTH, _CAPTION, _GAP = 96, 1400, 1500, 24, 14


def comparison_sheet(grey: Grey) -> tuple[Grey, list[str]]:
    """The sheet, and its captions."""
    cells, crop = [("as given", grey)], Crop(grey)
    inked = crop.ink.any(axis=0)
    for name in (*slant.METHODS, *local.METHODS):
        angles = crop.column_angles(name)
        low, high = (limit(angles[inked] if inked.any() else angles) for limit in (np.min, np.max))
        caption = (
            f"slant, {name}: {low:.1f}°" if name in slant.METHODS else f"local slant, {name}: {low:.0f}° to {high:.0f}°"
        )
        cells.append((caption, crop.upright(angles)))
    for name in skew.METHODS:
        degrees = crop.skew(name)
        turned = warp(
            grey, *framed(levelling(degrees), grey.shape[1], grey.shape[0]), int(np.quantile(grey, PAPER_QUANTILE))
        )
        cells.append((f"skew, {name}: {degrees:.1f}°", turned))

    scale = min(_HEIGHT / len(grey), _MOST_WIDTH / grey.shape[1])
    sizes = [(max(1, round(image.shape[1] * scale)), max(1, round(len(image) * scale))) for _, image in cells]
    width, height = max(320, *(w for w, _ in sizes)) + _GAP, max(h for _, h in sizes) + _CAPTION + _GAP
    columns = max(1, _SHEET_WIDTH // width)
    sheet = Image.new("L", (columns * width + _GAP, -(-len(cells) // columns) * height + _GAP), 235)
    for i, ((caption, image), size) in enumerate(zip(cells, sizes, strict=True)):
        x, y = _GAP + i % columns * width, _GAP + i // columns * height
        ImageDraw.Draw(sheet).text((x, y), caption, 0, ImageFont.load_default(16))
        sheet.paste(Image.fromarray(cv2.resize(image, size, interpolation=cv2.INTER_AREA)), (x, y + _CAPTION))
    return np.asarray(sheet), [caption for caption, _ in cells[1:]]
