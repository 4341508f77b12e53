"""Plain words for the report: what to do about a failed page, and what each code means."""

_REMEDIES = {
    "max_megapixels": "Raise max_megapixels if the size is real, or scan the page smaller.",
    "max_file_gb": "Raise max_file_gb if the size is real.",
    "cannot be fetched": "The next run tries again. If it keeps failing, tell the source's keeper, or leave it out.",
    "page_timeout_s": "Run again. If it stops again, raise page_timeout_s or leave the page out.",
    "layout": "Correct the layout file, or remove it so that the lines are extracted.",
    "memory": "Run again on a machine with more memory, or scan the page smaller.",
    "crashed": "Run again with more memory free. If it crashes again, save the scan in another format.",
    "changed during": "Run again once the file is complete.",
    "cannot be read": "Check the file's permissions and the disk or share, then run again.",
    "internal error": "This is a fault in deslant. Report it with the scan, or leave the page out.",
}
_TITLES = {
    "black_lines": "Black line images",
    "empty_lines": "Empty line images",
    "facing_page": "Part of the facing page",
    "faint": "Faint writing",
    "half_lost_lines": "Writing lost from line images",
    "ink_outside": "Writing outside the lines",
    "layout_file": "Faulty layout file",
    "layout_regions": "Lines found in given regions",
    "lines_turned": "Some lines turned over",
    "lost_text": "A person's text without its line",
    "mirrored": "Seems to be a mirror image",
    "no_layout": "No layout given",
    "no_lines": "No lines found",
    "on_its_side": "Seems to lie on its side",
    "pale_marks": "Blank, with pale marks",
    "poor_lines": "Doubtful lines",
    "scroll": "Too long to shear whole",
    "slant_left": "Slant left in the lines",
    "stretched": "Pixels not square",
    "upright_script": "Upright already",
    "upside_down": "Seems to lie upside down",
    "weak_slant": "Slant hard to measure",
}


def title_of(code: str) -> str:
    """Of a warning or a reason for review."""
    return _TITLES.get(code, code.replace("_", " ").capitalize())


def remedy(error: str, source: str) -> str:
    """The advice for an error, in a sentence."""
    cause = error.removeprefix(source)
    return next(
        (text for sign, text in _REMEDIES.items() if sign in cause),
        "Copy the file again from its source, or scan the page again.",
    )
