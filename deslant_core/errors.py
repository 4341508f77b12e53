"""Errors that are meant for the user's eyes."""


class DeslantError(Exception):
    """The work could not be done. The message says why; `exit_code` is the command's status."""

    exit_code = 1


class SettingsError(DeslantError, ValueError):
    """A setting, a flag or a config file is wrong."""

    exit_code = 2


class ImageError(DeslantError, ValueError):
    """An array is no image, or a scan cannot be decoded. Trying again will not help."""


class MissingCodecError(ImageError):
    """A scan's format needs an extra that is not installed."""


class LayoutError(DeslantError, ValueError):
    """An ALTO or PAGE file cannot be used for its page."""


class SourceError(DeslantError):
    """A manifest, a METS file, a bucket or a ZIP cannot be listed, or a file of theirs cannot be had."""


class OutputError(DeslantError):
    """Results cannot be written, so no page can succeed."""


class ModelError(SettingsError):
    """A model is missing, damaged or of the wrong shape."""


class TextError(DeslantError, ValueError):
    """A file of text cannot be taken, or could mean two things."""


class RecogniserError(DeslantError):
    """A recogniser could not read its lines. Trying again may help."""


class UnknownOriginError(TextError):
    """No stored text has the origin that was named."""
