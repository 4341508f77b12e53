"""The text of a file that a person saved."""

import codecs

import webencodings

from ..errors import SettingsError, TextError


def decoded(data: bytes, name: object, encoding: str | None = None) -> str:
    """UTF-8, unless a byte-order mark or the `encoding` says otherwise. Nothing is guessed.

    >>> decoded("Kuća".encode("utf-16"), "a.csv"), decoded("Kuća".encode("cp1250"), "a.csv", "cp1250")
    ('Kuća', 'Kuća')
    """
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise TextError(f"{name} is a workbook or a document; save it as CSV")
    advice = "save it as UTF-8, or name its encoding with --encoding or the setting `encoding`, such as cp1252"
    try:
        text: str = webencodings.decode(data, encoding_named(encoding or "utf-8"), "strict")[0]
    except UnicodeDecodeError as error:
        line = len((data[: error.start] + b".").splitlines())
        raise TextError(f"{name}, line {line}: this is not {encoding or 'UTF-8'}; {advice}") from None
    if "\0" in text:
        raise TextError(f"{name} has a byte that is zero; if it is text, {advice}")
    return text


def encoding_named(name: str) -> webencodings.Encoding:
    """By any of Python's names for it."""
    try:
        b"\0\0\0\0".decode(name)
    except (LookupError, ValueError):
        raise SettingsError(f"encoding {name!r} is not the name of one, such as cp1251 or shift_jis") from None
    return webencodings.Encoding(name, codecs.lookup(name))
