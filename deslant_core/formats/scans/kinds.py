"""Which files are scans. The first bytes decide, not the name."""

import re
from dataclasses import dataclass
from pathlib import Path

#: Raise this when a decoder gives other pages or other pixels than before.
READ_VERSION = 3
#: A file named like this is expected to be a scan, and fails if it is not.
EXTENSIONS = frozenset(
    ".tif .tiff .btf .tf8 .ptif .jpg .jpeg .jpe .jp2 .j2k .jpx .jpf .jxl .png .webp .bmp .gif .pnm .pbm .pgm .ppm "
    ".avif .heic .heif .hif .pdf .dng".split()
)
_SIGNATURES = {
    "tiff": re.compile(rb"II[*+]\0|MM\0[*+]"),
    "jpeg": re.compile(rb"\xff\xd8\xff"),
    "jpeg2000": re.compile(rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51"),
    "jpegxl": re.compile(rb"\0\0\0\x0cJXL |\xff\x0a"),
    "png": re.compile(rb"\x89PNG\r\n\x1a\n"),
    "webp": re.compile(rb"RIFF....WEBP", re.DOTALL),
    "bmp": re.compile(rb"BM....\0\0\0\0", re.DOTALL),
    "gif": re.compile(rb"GIF8[79]a"),
    "pnm": re.compile(rb"P[1-6]((\s|#[^\r\n]*[\r\n])+\d+){2}\s"),
    "pdf": re.compile(rb"%PDF-|.*?%PDF-\d\.\d[\r\n]", re.DOTALL),  # viewers take it anywhere in the first 1024 bytes
}
#: AVIF and HEIC share their container with video. A file lists the brands that it conforms to.
_BRANDS = {"avif": {b"avif", b"avis"}, "heic": {b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx"}}
#: Bytes. Enough for the comments that scanners put before the size of a PNM file.
_HEAD = 1024


@dataclass(frozen=True)
class Frame:
    """One page of a file, as its header describes it. `error` says why it cannot be read."""

    width: int
    height: int
    error: str | None = None
    aspect: float = 1.0  # the height of a pixel over its width, once the page is oriented

    @property
    def pixels(self) -> int:
        """How many it has once they are square."""
        return round(self.width * self.height * max(self.aspect, 1 / self.aspect))


def kind_of(path: Path) -> str | None:
    """The file's format, or None if it is none that holds scans."""
    with path.open("rb") as file:
        head = file.read(_HEAD)
    if head[4:8] == b"ftyp":
        brands = {head[at : at + 4] for at in range(8, min(int.from_bytes(head[:4]), len(head)), 4)}
        return next((kind for kind, own in _BRANDS.items() if own & brands), None)
    return next((kind for kind, signature in _SIGNATURES.items() if signature.match(head)), None)
