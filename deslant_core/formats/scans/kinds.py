"""Which files are scans. The first bytes decide, not the name."""

from dataclasses import dataclass
from pathlib import Path

#: A file named like this is expected to be a scan, and fails if it is not.
EXTENSIONS = frozenset(".tif .tiff .btf .tf8 .jpg .jpeg .jpe .jp2 .j2k .jpx .jpf .png .webp .bmp .pdf".split())
_SIGNATURES = {
    "tiff": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
    "jpeg": (b"\xff\xd8\xff",),
    "jpeg2000": (b"\0\0\0\x0cjP  ", b"\xff\x4f\xff\x51"),
    "png": (b"\x89PNG\r\n\x1a\n",),
    "pdf": (b"%PDF-",),
}


@dataclass(frozen=True)
class Frame:
    """One page of a file, as its header describes it. `error` says why it cannot be read."""

    width: int
    height: int
    error: str | None = None


def kind_of(path: Path) -> str | None:
    """The file's format, or None if it is none that holds scans."""
    with path.open("rb") as file:
        head = file.read(16)
    if head[:4] == b"RIFF" and head[8:12] == b"WEBP":
        return "webp"
    if head[:2] == b"BM" and head[6:10] == bytes(4):
        return "bmp"
    return next((kind for kind, signatures in _SIGNATURES.items() if head.startswith(signatures)), None)
