"""The names of a ZIP's members."""

import zipfile
from contextlib import suppress

_UTF8_FLAG = 0x800


def member_name(member: zipfile.ZipInfo) -> str:
    """A relative path that stays inside. Windows writes backslashes, and macOS writes UTF-8 without saying so."""
    name = member.filename
    if not member.flag_bits & _UTF8_FLAG:
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return "/".join(part for part in name.replace("\\", "/").split("/") if part not in ("", ".", ".."))
