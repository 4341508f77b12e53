"""The scripts that pages are composed in: their letters, their habits and the fonts that hold them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np


def _span(first: int, last: int, without: Sequence[int] = ()) -> str:
    return "".join(chr(code) for code in range(first, last + 1) if code not in without)


@dataclass(frozen=True)
class Script:
    """Words are random draws from `letters`, in which the common ones stand several times."""

    letters: str
    #: Letters that just fill the main body; and the range of that body, in sizes of the writing.
    gauge: str
    body: tuple[float, float]
    #: Names of font files, parted by commas. Those that are not installed are left out.
    fonts: str
    #: Signs that follow a letter, and the shares of letters that a hand may give one.
    marks: str = ""
    marked: tuple[float, ...] = (0.0,)
    #: What parts words or ends sentences, besides a blank.
    stops: str = ".,"
    #: Whether letters change their shape to join, so that only whole words can be set.
    joined: bool = False
    #: Whether letters line up at their tops, not at their feet.
    hanging: bool = False
    right_to_left: bool = False

    def word(self, marked: float, random: np.random.Generator) -> list[str]:
        """Its letters, each with its sign."""
        letters = random.choice(list(self.letters), random.integers(2, 8))
        return [f"{letter}{random.choice(list(self.marks)) if random.random() < marked else ''}" for letter in letters]


_LATIN_FONTS = """DancingScript-Regular.otf, EBGaramond12-Italic.otf, EBGaramond12-Regular.otf, Joscelyn-Regular.otf,
    KaushanScript-Regular.otf, NimbusMonoPS-Regular.otf, Z003-MediumItalic.otf, Blankenburg_UNZ1A.ttf, Breip.ttf,
    Ecolier-court.ttf, dkg.ttf, Kristi.ttf, NotoSerif-Bold.ttf, NotoSans-Regular.ttf"""
_ARABIC = _span(0x627, 0x63A) + _span(0x641, 0x64A) + "\u0627\u0627\u0644\u0644\u0645\u0646\u0648\u064a\u0647\u0631" * 3
_ALEF, _ARABIC_VOWELS = "\u0627", "\u064e\u064e\u064f\u0650\u0651\u0652"
_GREEK_ACCENTED = "\u03ac\u03ad\u03ae\u03af\u03cc\u1f00\u1f04\u1f10\u1f21\u1f70\u1f76\u1f78\u1fb6\u1fc6\u1fe6\u1ff6"

SCRIPTS = {
    "latin": Script(_span(0x61, 0x7A) + "aeiouaeiounrstlmeeae", "acemnorsu", (0.25, 0.48), _LATIN_FONTS),
    "capitals": Script(_span(0x41, 0x5A) + "AEIOUNRST", "EHNT", (0.45, 0.7), _LATIN_FONTS),
    "figures": Script(_span(0x30, 0x39), "0238", (0.4, 0.65), _LATIN_FONTS),
    "hebrew": Script(
        _span(0x5D0, 0x5EA) + "\u05d9\u05d5\u05d4\u05dc\u05de\u05d0\u05e8" * 2,
        "\u05d1\u05d4\u05d7\u05dd", (0.33, 0.58),
        """NotoRashiHebrew-Regular.ttf, NotoRashiHebrew-Bold.ttf, NotoSerifHebrew-Bold.ttf, KeterAramTsova.ttf,
        StamAshkenazCLM.ttf, StamSefaradCLM.ttf, SILEOT.ttf, SILEOTSR.ttf, TaameyAshkenaz-Bold.ttf, ShofarRegular.ttf,
        KtavYadCLM-MediumItalic.pfa, KtavYadCLM-BoldItalic.pfa, DrugulinCLM-Bold.pfa, HillelCLM-Medium.pfa""",
        marks=_span(0x5B4, 0x5B9) + "\u05b0", marked=(0, 0, 0.7), stops=".:", hanging=True, right_to_left=True,
    ),
    "greek": Script(
        _span(0x3B1, 0x3C9) + "\u03b1\u03b5\u03b9\u03bf\u03c4\u03c4\u03c0\u03c3\u03c3\u03bd\u03c5" * 2
        + _GREEK_ACCENTED, "\u03b1\u03bf\u03c0\u03c3\u03c9", (0.24, 0.44),
        """GFSGazis.otf, GFSPolyglot.otf, GFSOlga.otf, GFSPorson.otf, GFSSolomos.otf, GFSTheokritos.otf,
        GFSBodoniClassic.otf, EBGaramond12-Italic.otf, Alexander_hint.ttf, Anaktoria_hint.ttf, Atavyros.otf,
        Avdira_hint.ttf, Alfios_I.otf, Cardo104s.ttf, OldStandard-Italic.ttf, FreeSerifItalic.ttf,
        NotoSans-Regular.ttf""",
        stops=".\u00b7,", hanging=True,
    ),
    "naskh": Script(
        _ARABIC, _ALEF, (0.42, 0.68),
        """Amiri-Regular.ttf, Amiri-Bold.ttf, AmiriQuran.ttf, Lateef-Regular.ttf, Lateef-Bold.ttf, Alkalami-Regular.ttf,
        NotoNaskhArabic-Regular.ttf, Scheherazade-Regular.ttf, Scheherazade-Bold.ttf, PakType Tehreer.ttf,
        PakType Naqsh.ttf, NafeesWeb.ttf""",
        marks=_ARABIC_VOWELS, marked=(0, 0, 0.15, 0.7), stops="", joined=True, right_to_left=True,
    ),
    "nastaliq": Script(
        _ARABIC + "\u067e\u0686\u06af\u06cc\u06cc", _ALEF, (0.3, 0.48),
        "NotoNastaliqUrdu-Regular.ttf, NotoNastaliqUrdu-Bold.ttf, AwamiNastaliq-Regular.ttf",
        stops="", joined=True, right_to_left=True,
    ),
    "syriac": Script(
        _span(0x710, 0x72C, (0x711, 0x714, 0x71C, 0x71E, 0x724, 0x727)) + "\u0710\u0718\u071d\u0720\u0721\u0722" * 2,
        "\u0712\u0721\u0729", (0.25, 0.45), "NotoSansSyriac-Regular.ttf, NotoSansSyriac-Black.ttf, FreeSans.ttf",
        marks="\u0730\u0732\u0735\u0738\u073c", marked=(0, 0.1, 0.5), stops="", joined=True, right_to_left=True,
    ),
    "cyrillic": Script(
        _span(0x430, 0x44F) + "\u0430\u0435\u0438\u043e\u043d\u0442\u044a" * 2, "\u0438\u043d\u043f", (0.27, 0.52),
        """TriodPostnaja.ttf, NotoSerif-Italic.ttf, OldStandard-Italic.ttf, Z003-MediumItalic.otf, Alexander_hint.ttf,
        EBGaramond12-Italic.otf, FreeSerifBold.ttf""",
    ),
    "armenian": Script(
        _span(0x561, 0x586) + "\u0561\u0561\u0576\u0578\u0582\u0580" * 2, "\u0561\u0578\u057d", (0.22, 0.42),
        """NotoSerifArmenian-Regular.ttf, NotoSerifArmenian-Bold.ttf, FreeSerifItalic.ttf, FreeSerifBold.ttf,
        DejaVuSerif-Italic.ttf""",
        stops=".:",
    ),
    "georgian": Script(
        _span(0x10D0, 0x10F0) + "\u10d0\u10d8\u10d4\u10e1" * 3, "\u10d0\u10d7\u10d8", (0.22, 0.38),
        """NotoSerifGeorgian-Regular.ttf, FreeSerifItalic.ttf, BPG_Nateli_GPL&GNU.ttf, BPG_Chveulebrivi_GPL&GNU.ttf,
        BPG_Elite_GPL&GNU.ttf""",
    ),
    "ethiopic": Script(
        _span(0x1200, 0x1246, range(0x1207, 0x1246, 8)) + _span(0x1260, 0x1266) + _span(0x1290, 0x1296)
        + _span(0x12A0, 0x12A6) + _span(0x12C8, 0x12CE) + _span(0x12F0, 0x12F6),
        "\u1200\u1208\u1260", (0.45, 0.7),
        "AbyssinicaSIL-Regular.ttf, NotoSerifEthiopic-Bold.ttf, washrab.ttf, jiret.ttf, yebse.ttf, wookianos.ttf",
        stops="\u1361\u1361\u1362",
    ),
    "devanagari": Script(
        _span(0x915, 0x939, (0x929, 0x931, 0x934)), "\u0915\u092e\u0928", (0.38, 0.62),
        """NotoSerifDevanagari-Regular.ttf, NotoSerifDevanagari-Bold.ttf, AnnapurnaSIL-Regular.ttf, chandas1-2.ttf,
        nakula.ttf, sahadeva.ttf, kalimati.ttf, samanata.ttf""",
        marks="\u093e\u093e\u093f\u0940\u0941\u0947\u094b\u0902", marked=(0.6,), stops="\u0964", hanging=True,
    ),
    "tibetan": Script(
        _span(0xF40, 0xF68, (0xF43, 0xF48, 0xF4D, 0xF52, 0xF57, 0xF5C)) + "\u0f0b" * 14, "\u0f54\u0f56\u0f58",
        (0.26, 0.42),
        """Jomolhari-alpha3c-0605331.ttf, NotoSerifTibetan-Regular.ttf, TibetanMachineUni.ttf, DDC_Uchen.ttf,
        Monlam Uni OuChan2.ttf, Monlam Uni Dutsa1.ttf, Monlam Uni PayTsik.ttf, Monlam Uni Chouk.ttf,
        TibetanSambhotaYigchung.ttf""",
        marks="\u0f72\u0f7a\u0f7c\u0f74\u0fb1\u0fb2", marked=(0.45,), stops="\u0f0d", hanging=True,
    ),
}  # fmt: skip
#: The script of the ground-truth pages that the shipped model learns from.
LATIN = ("latin", "capitals", "figures")


def find_fonts(folders: Sequence[Path]) -> list[tuple[str, Path]]:
    """The script and the file of each font of `SCRIPTS` that lies under the folders."""
    files = {path.name: path for folder in folders for path in sorted(folder.rglob("*.*"))}
    names = [(key, name.strip()) for key, script in SCRIPTS.items() for name in script.fonts.split(",")]
    return [(key, files[name]) for key, name in names if name in files]
