"""Text whose names matter, and whose comments may be in any code page."""

import re

from nogood.formats.files import Source


def text_around(source: Source, comment: re.Pattern[str]) -> str:
    """Decode a file, and refuse bytes that are not Unicode only outside its comments."""
    text = source.text(names_matter=False)
    is_damaged = "\ufffd" in text and "\ufffd" in comment.sub("", text)
    return source.text() if is_damaged else text
