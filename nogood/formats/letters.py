"""What a name in a text format may be made of, in any script."""

import unicodedata

_JOINERS = "\N{ZERO WIDTH NON-JOINER}\N{ZERO WIDTH JOINER}"
_MARKS = "".join(c for c in map(chr, range(0x300, 0x10000)) if unicodedata.category(c)[0] == "M")

LETTERS = rf"\w{_MARKS}{_JOINERS}"  # for a character class; \w alone lacks accents and vowel signs
