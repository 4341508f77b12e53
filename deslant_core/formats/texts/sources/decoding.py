"""Bytes as text. A file that is not Unicode does not say what it is, so its words have to."""

import codecs
import re
from collections.abc import Mapping

from ....errors import SettingsError, TextError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
#: The letters beyond ASCII of French with German, of Spanish, Portuguese, Italian with Catalan, and the Nordic
#: languages; and of Polish, Czech with Slovak, Hungarian, Croatian and Romanian.
_WESTERN = ("àâæçéèêëîïôœùûüÿäöß", "áéíóúñüçªº", "áâãàçéêíóôõúªº", "àèéìíòóùúïüç", "åäöæøéü", "áðéíóúýþæö")
_CENTRAL = ("ąćęłńóśźż", "áäčďéěíĺľňóôŕřšťúůýž", "áéíóöőúüű", "čćđšž", "ăâîşţ")
#: The first in which the text is one language's is taken. Those of other scripts cannot be told apart so.
_CODE_PAGES = {"cp1252": _WESTERN, "cp1250": _CENTRAL, "mac_roman": _WESTERN, "cp850": _WESTERN}
#: In UTF-16 more than this share of the bytes are zero, since the high ones of spaces, digits and Latin letters are.
_WIDE_SHARE = 0.03
_PUNCTUATION = "\xa0\u2018\u2019\u201c\u201d\u201e\u2013\u2014«»…°§¶£€¿¡·½¼¾"
#: What no such language writes: a sign or a capital inside a word, and a word of nothing but accented letters.
_GARBLED = re.compile(r"[^\W\d][\u2018\u201c\u201d\u201e«»°§¶£€¿¡½¼¾][^\W\d]|[a-z][À-Þ]|[^\W\0-\x7f]{4}")


def decoded(files: Mapping[str, bytes], encoding: str | None) -> tuple[dict[str, str], str | None]:
    """The text of each named file, and the code page that was chosen for those that are not Unicode, if any was."""
    if encoding:
        _check_name(encoding)
    texts = {name: _unicode(name, data, encoding) for name, data in files.items()}
    legacy = {name: files[name] for name, text in texts.items() if text is None}
    chosen = _code_page(legacy) if legacy and not encoding else None
    return {
        name: _strictly(name, files[name], encoding or str(chosen)) if text is None else text
        for name, text in texts.items()
    }, chosen


def _check_name(encoding: str) -> None:
    try:
        b"\0\0\0\0".decode(encoding)
    except (LookupError, ValueError):
        raise SettingsError(f"--encoding {encoding!r} is not the name of one, such as cp1251 or shift_jis") from None


def _unicode(name: str, data: bytes, stated: str | None) -> str | None:
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise TextError(f"{name} is a workbook or a document; save it as CSV")
    if marked := next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None):
        return _strictly(name, data, marked)
    even, odd = data[::2].count(0), data[1::2].count(0)
    if max(even, odd) > _WIDE_SHARE * len(data):
        return _strictly(name, data, stated or ("utf-16-be" if even > odd else "utf-16-le"))
    if even or odd:
        raise TextError(f"{name} is not text: byte {data.index(0)} is zero")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return None


def _strictly(name: str, data: bytes, encoding: str) -> str:
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        raise TextError(f"{name} is not text in {encoding}: byte {error.start} cannot be read") from None
    if "\0" in text:
        raise TextError(f"{name} is not text")
    return text


def _code_page(files: Mapping[str, bytes]) -> str:
    together = b"\n".join(files.values())
    for encoding, alphabets in _CODE_PAGES.items():
        text = together.decode(encoding, "replace")
        letters = {letter for letter in set(text.lower()) if not letter.isascii()}.difference(_PUNCTUATION)
        if any(map(letters.issubset, alphabets)) and not _GARBLED.search(text):
            return encoding
    name, data = next(iter(files.items()))
    try:
        data.decode()
    except UnicodeDecodeError as error:
        number = data.count(b"\n", 0, error.start) + 1
    raise TextError(
        f"{name}, line {number}: this is not Unicode, and its words do not show which code page it is; "
        "name that, as in --encoding cp1251, or save the file as UTF-8"
    )
