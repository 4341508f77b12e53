"""What to do about a failed page."""

_REMEDIES = {
    "max_megapixels": "Raise max_megapixels if the size is real, or scan the page smaller.",
    "max_file_gb": "Raise max_file_gb if the size is real.",
    "cannot be fetched": "The next run tries again. If it keeps failing, tell the source's keeper, or skip the page.",
    "page_timeout_s": "Run again. If it stops again, raise page_timeout_s or skip the page.",
    "layout": "Correct the layout file, or remove it so that the lines are extracted.",
    "memory": "Run again on a machine with more memory, or scan the page smaller.",
    "crashed": "Run again with more memory free. If it crashes again, save the scan in another format.",
    "changed during": "Run again once the file is complete.",
    "cannot be read": "Check the file's permissions and the disk or share, then run again.",
    "internal error": "This is a fault in deslant. Report it with the scan, or skip the page.",
}


def remedy(error: str, source: str) -> str:
    """The advice for an error, in a sentence."""
    cause = error.removeprefix(source)
    return next(
        (text for sign, text in _REMEDIES.items() if sign in cause),
        "Copy the file again from its source, or scan the page again.",
    )
