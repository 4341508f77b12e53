"""The kinds of source, one to a file."""

from ..source import Source
from .bucket import BucketSource
from .iiif import IiifSource
from .listed import ListSource
from .mets import MetsSource
from .zipped import ZipSource

__all__ = ["KINDS"]

#: The first that fits is taken.
KINDS: tuple[type[Source], ...] = (BucketSource, ZipSource, IiifSource, MetsSource, ListSource)
