"""The demo's collection."""

from pathlib import Path
from typing import Any

from deslant_core.errors import DeslantError
from deslant_core.formats import png, write_bytes
from deslant_core.synthetic import draw_page

#: Two scribes, a left-handed note, a page that two hands share, and a blank leaf. Each name ends
#: in the slant that the page was drawn with.
PAGES: dict[str, dict[str, Any]] = {
    "1-letter-32.png": {"slant_deg": 32, "skew_deg": 1.5},
    "2-letter-35.png": {"slant_deg": 35, "skew_deg": -2, "bend": 1.5},
    "3-letter-30.png": {"slant_deg": 30},
    "4-register-12.png": {"slant_deg": 12, "columns": 2, "body": 14, "lines": 16},
    "5-register-14.png": {"slant_deg": 14, "columns": 2, "body": 14, "lines": 16, "skew_deg": 1},
    "6-two-hands-10-and-45.png": {"slant_deg": (10, 10, 45)},
    "7-note-minus-20.png": {"slant_deg": -20, "lines": 6, "body": 22},
    "8-blank.png": {"lines": 0},
}


def draw_collection(folder: Path) -> None:
    """Draw the pages. Files that are already there are left alone, so a second demo uses the cache."""
    if folder.is_dir() and any(path.name not in PAGES and not path.name.startswith(".") for path in folder.iterdir()):
        raise DeslantError(f"{folder} holds other files than the demo's; choose another --out")
    for seed, (name, options) in enumerate(PAGES.items()):
        if not (folder / name).exists():
            write_bytes(folder / name, png(draw_page(seed=seed, **options).image))
