"""The kinds of entry in the catalogue. A new field needs a default, for the entries that are stored without it."""

from dataclasses import dataclass, field

from deslant_core.formats import Override
from deslant_core.formats.scans import Frame

#: A file's name or hash, and a frame in it.
Place = tuple[str, int]


@dataclass(frozen=True)
class KnownFile:
    """A scan's or a layout's file. While its `stamp` holds, it is not opened again."""

    stamp: tuple[int, ...]
    sha256: str | None
    frames: tuple[Frame, ...] = ()
    read_version: int = 0


@dataclass(frozen=True)
class Kept:
    """A file that was fetched whole, though it may have been pruned since. A link to a local file has no hash."""

    version: str
    size: int
    sha256: str | None
    checked: float  # when its source last vouched for it, in seconds since 1970
    probe: str | None = None  # a web server can be asked whether this address still has the `marks`
    marks: dict[str, str] = field(default_factory=dict)
    remark: str | None = None


@dataclass(frozen=True)
class GivenLayout:
    """Page `number` of a file in the folder or ZIP of layouts."""

    name: str
    number: int
    sha256: str


@dataclass(frozen=True)
class Acceptance:
    """The reviewer's word, and what they saw: the start of the scan's hash, and how many texts had lost their line."""

    word: str
    sha256: str
    lost_texts: int = 0


@dataclass(frozen=True)
class Reader:
    """The recogniser that was chosen for some pages, by its name, and the origin of its text."""

    name: str
    origin: str
    number: int  # of two choices for one page, the higher holds


@dataclass(frozen=True)
class KnownPage:
    """A page that the collection has or had. Its id is never given to another."""

    source: str
    frame: int
    sha256: str | None
    copies: tuple[Place, ...] = ()  # the hashes and frames that are known to hold the pixels of its last good scan
    former: tuple[Place, ...] = ()  # where it lay before
    present: bool = True
    replaces: str | None = None  # the page that had its place, and showed another leaf
    copy_of: tuple[str, ...] = ()  # pages with the same pixels, about which people had decided when this one came
    decided: Override = field(default_factory=Override)
    foreign: bool = False  # it is of another collection of the archive, and was brought here with its work
    accepted: Acceptance | None = None
    layout: GivenLayout | None = None
    key: str = ""  # of the record that its rows in the tables came from
    footprint: str = ""  # of its files at that time
    read: str = ""  # of all that its last reading depends on

    @property
    def place(self) -> Place:
        """Where it lies, or was last seen."""
        return self.source, self.frame
