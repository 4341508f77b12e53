"""A text file with a source on each line."""

import re

from deslant_core.errors import SourceError
from deslant_core.formats import decoded

from ..access import home_among
from ..names import folder_for
from ..source import Member, Members, Place, Source

#: What editors and "Copy as path" leave around a line.
_AROUND = " \t\xa0\u200b\ufeff"


class ListSource(Source):
    """Empty lines and those that begin with # are passed over. A relative path starts at the list."""

    noun = "a list of sources"

    @staticmethod
    def fits(place: Place) -> bool:
        is_text = bool(place.opening) and not re.search(r"[\x00-\x08\x0e-\x19]", place.opening)
        return is_text or place.ends_with(".txt")

    def members(self) -> Members:
        document = self.place.document
        text = decoded(document.data, self.link.shown, self.access.settings.encoding).rstrip("\x1a")
        lines = [own for line in re.split(r"\r\n?|\n", text) if (own := _unquoted(line)) and not own.startswith("#")]
        self.check_count(len(lines), "sources")
        if not lines:
            raise SourceError(f"{self.link.shown} lists no sources")
        members = {(name := folder_for(line.rstrip("/"))): Member(name, document.link.follow(line)) for line in lines}
        # Each line of the user's own list is a source that the user named.
        home = home_among(own.link for own in members.values()) if self.link.path else self.access.home
        return Members(self.title, list(members.values()), home)


def _unquoted(line: str) -> str:
    own = line.strip(_AROUND)
    return own[1:-1] if len(own) > 1 and own[0] == own[-1] == '"' else own
