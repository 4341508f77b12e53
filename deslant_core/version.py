"""The release, which the package metadata and written files both give."""

__version__ = "0.4.0"
