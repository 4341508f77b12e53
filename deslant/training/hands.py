"""Loose lines of writing, cut from true pages or set in fonts, to compose new pages from."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from deslant_core.imaging import Array, stretches
from deslant_core.synthetic import TEXT, draw_word

from .pages import TrueLine, TruePage, length_of

Random = np.random.Generator

#: A strip holds writing of this size, and has this many rows above and below its baseline.
STRIP_SIZE, ABOVE, BELOW = 32, 40, 24
_STRIPS_PER_HAND = 10
#: In pixels of a strip: a blank this wide parts two words, and is not widened beyond the second.
_WORD_GAP, _WIDEST_GAP = 6, 42

#: Font files by the script that is set in them. Those that are not installed are left out.
FONTS = {
    "latin": """DancingScript-Regular.otf EBGaramond12-Italic.otf EBGaramond12-Regular.otf Joscelyn-Regular.otf
        KaushanScript-Regular.otf NimbusMonoPS-Regular.otf Z003-MediumItalic.otf Blankenburg_UNZ1A.ttf Breip.ttf
        Ecolier-court.ttf dkg.ttf Kristi.ttf NotoSerif-Bold.ttf NotoSans-Regular.ttf""".split(),
    "arabic": """Amiri-Regular.ttf Amiri-Bold.ttf AmiriQuran.ttf Lateef-Regular.ttf Lateef-Bold.ttf Lateef-Light.ttf
        NotoNaskhArabic-Regular.ttf NotoNastaliqUrdu-Regular.ttf NotoNastaliqUrdu-Bold.ttf Scheherazade-Regular.ttf
        Scheherazade-Bold.ttf""".split(),
    "hebrew": ["NotoRashiHebrew-Regular.ttf", "NotoSerifHebrew-Bold.ttf"],
    "greek": ["EBGaramond12-Italic.otf"],
    "cyrillic": ["NotoSerif-Italic.ttf"],
    "armenian": ["NotoSerifArmenian-Regular.ttf"],
}
#: The code points of each script's small letters; words are random draws from them.
_LETTERS = {
    "latin": [*range(0x61, 0x7B), *map(ord, "aeiouaeiounrstlmeeae")],
    "arabic": [*range(0x627, 0x63B), *range(0x641, 0x64B), *[0x627, 0x644, 0x645, 0x646, 0x648, 0x64A, 0x647] * 3],
    "hebrew": [*range(0x5D0, 0x5EB)],
    "greek": [*range(0x3B1, 0x3CA), 0x3AC, 0x3AD, 0x3AF],
    "cyrillic": [*range(0x430, 0x450)],
    "armenian": [*range(0x561, 0x587)],
}
_ARABIC_ARTICLE, _ARABIC_VOWELS = "\u0627\u0644", [0x64E, 0x64E, 0x64F, 0x650, 0x651, 0x652]


@dataclass(frozen=True)
class Hand:
    """Straight lines in one hand, as darkness from 0 to 255."""

    strips: tuple[Array, ...]
    right_to_left: bool = False

    def phrase(self, random: Random, width: float) -> Array:
        """Writing of about this width in a strip's pixels, cut between letters where it can be."""
        width, parts = max(8, round(width)), list[Array]()
        while sum(part.shape[1] for part in parts) < width + STRIP_SIZE:
            parts += [self.strips[random.integers(len(self.strips))], np.zeros((ABOVE + BELOW, 8), np.uint8)]
        joined = np.hstack(parts)
        ink = cv2.blur(joined[ABOVE - 14 : ABOVE + 2].sum(axis=0, dtype=np.float32)[None], (3, 1))[0]
        start = int(random.integers(joined.shape[1] - width - STRIP_SIZE + 1))
        start += int(ink[start : start + STRIP_SIZE].argmin())
        slack = min(width // 3, STRIP_SIZE // 2)
        end = start + width - int(ink[start + width - slack : start + width][::-1].argmin())
        inked = np.flatnonzero(ink[start:end] > 0.2 * ink.mean())
        return joined[:, start + inked[0] : start + inked[-1] + 1] if len(inked) else joined[:, :0]

    def spaced(self, factor: float) -> "Hand":
        """The same hand with its words this many times further apart."""
        strips = []
        for strip in self.strips:
            repeats = np.ones(strip.shape[1], int)
            for start, end in zip(*stretches(strip[ABOVE - 14 : ABOVE + 2].max(axis=0) < 60), strict=True):
                if _WORD_GAP <= (gap := end - start) < _WIDEST_GAP:
                    emptiest = start + int(strip[:, start:end].sum(axis=0).argmin())
                    repeats[emptiest] += int(min(gap * factor, _WIDEST_GAP) - gap)
            strips.append(np.repeat(strip * (repeats == 1), repeats, axis=1))
        return Hand(tuple(strips), self.right_to_left)


def any_hand(hands: Sequence[Hand], random: Random) -> Hand:
    """One of them, at random."""
    return hands[int(random.integers(len(hands)))]


def cut_hand(page: TruePage, random: Random) -> Hand | None:
    """Some of a page's long, level lines; None if it has none."""
    level = [
        line
        for line in page.lines
        if np.all(np.diff(line.baseline[:, 0]) > 0)
        and np.ptp(line.baseline[:, 0]) > max(5 * page.size, 0.95 * length_of(line.baseline))
    ]
    chosen = random.permutation(len(level))[:_STRIPS_PER_HAND]
    return Hand(tuple(_cut(page, level[i]) for i in chosen)) if level else None


def _cut(page: TruePage, line: TrueLine) -> Array:
    step = page.size / STRIP_SIZE
    x = np.arange(line.baseline[0, 0], line.baseline[-1, 0], step)
    y = np.interp(x, *line.baseline.T) + step * np.arange(-ABOVE, BELOW)[:, None]
    grid = np.broadcast_to(x, y.shape).astype(np.float32), y.astype(np.float32)
    grey = cv2.remap(page.image, *grid, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    paper = cv2.blur(cv2.morphologyEx(grey, cv2.MORPH_CLOSE, np.ones((15, 15), np.uint8)), (9, 9))
    darkness = 255 - cv2.divide(grey, paper, scale=255)
    inside = cv2.remap(cv2.fillPoly(np.zeros_like(page.image), [line.polygon.astype(np.int32)], (1,)), *grid, 0)
    darkness = cv2.subtract(darkness, np.full_like(darkness, int(np.median(darkness)) + 4)) * inside
    return cv2.convertScaleAbs(darkness, alpha=min(3.0, 235 / max(1.0, float(np.quantile(darkness, 0.995)))))


def find_fonts(folders: Sequence[Path]) -> list[tuple[str, Path]]:
    """The script and the file of each of `FONTS` that lies under the folders."""
    files = {path.name: path for folder in folders for path in sorted(folder.rglob("*.[ot]tf"))}
    return [(script, files[name]) for script, names in FONTS.items() for name in names if name in files]


def set_hand(script: str, file: Path | None, random: Random, *, figures: bool = False) -> Hand:
    """Random words or numbers in a font (Pillow's own without a file), shaken as a pen would."""
    font = ImageFont.truetype(file, 64) if file else ImageFont.load_default(64)
    _, top, _, bottom = font.getbbox("".join(map(chr, _LETTERS[script])), anchor="ls")
    scale = STRIP_SIZE * random.uniform(0.75, 1.15) / float(np.clip(bottom - top, 45, 85))
    vowels, shake, stretch = float(random.choice([0, 0, 0.15, 0.7])), random.uniform(0, 1.3), random.uniform(0.75, 1.3)
    strips = []
    for _ in range(_STRIPS_PER_HAND):
        words = [str(random.integers(1, 2000)) if figures else _word(script, vowels, random) for _ in range(12)]
        text = " ".join(words)
        picture = Image.new("L", (int(font.getlength(text)) + 8, round((ABOVE + BELOW) / scale)))
        ImageDraw.Draw(picture).text((4, ABOVE / scale), text, 255, font, anchor="ls")
        size = (round(picture.width * scale * stretch), ABOVE + BELOW)
        strips.append(_shaken(cv2.resize(np.asarray(picture), size, interpolation=cv2.INTER_AREA), shake, random))
    return Hand(tuple(strips), script in ("arabic", "hebrew"))


def pen_hand(slant_deg: float, random: Random) -> Hand:
    """The hand in which deslant draws its own pages."""
    body, strips = int(random.integers(8, 13)), []
    for _ in range(_STRIPS_PER_HAND):
        ink = (
            255 - draw_word(" ".join(random.choice(TEXT, 12)), slant_deg=slant_deg, body=body)[:, 2 * body : -2 * body]
        )
        above = round(2.2 * body)
        strips.append(np.pad(ink, ((ABOVE - above, BELOW + above - len(ink)), (0, 0))))
    return Hand(tuple(strips))


def _word(script: str, vowels: float, random: Random) -> str:
    letters = [chr(code) for code in random.choice(_LETTERS[script], random.integers(2, 7))]
    if script != "arabic":
        return "".join(letters).capitalize() if random.random() < 0.15 else "".join(letters)
    marked = [letter + chr(random.choice(_ARABIC_VOWELS)) * (random.random() < vowels) for letter in letters]
    return _ARABIC_ARTICLE * (random.random() < 0.25) + "".join(marked)


def _shaken(strip: Array, pixels: float, random: Random) -> Array:
    height, width = strip.shape
    y, x = np.mgrid[:height, :width].astype(np.float32)
    for grid, cell, share in ((x, 10, 1.0), (y, 10, 0.8), (y, 45, 1.3)):
        noise = random.normal(0, share * pixels, (height // cell + 2, width // cell + 2)).astype(np.float32)
        grid += cv2.resize(noise, (width, height), interpolation=cv2.INTER_CUBIC)
    return cv2.remap(strip, x, y, cv2.INTER_LINEAR)
