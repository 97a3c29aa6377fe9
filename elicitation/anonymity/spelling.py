"""Splitting a text into words, and the spellings under which a word of a name may turn up."""

import re
import unicodedata
from functools import lru_cache

from elicitation.anonymity.vocabulary import ARABIC_PREFIXES, CYRILLIC_ENDINGS, HEBREW_PREFIXES, ORDINARY

# Where something starts and ends in a text, as in a slice.
Span = tuple[int, int]

# Chinese, Japanese and Korean.
EAST_ASIAN = (
    "\u1100-\u11ff\u3005-\u3007\u3041-\u30fa\u30fc-\u30ff\u3400-\u9fff\uac00-\ud7af\uf900-\ufaff\uff66-\uff9f"
    "\U00020000-\U000323af"
)
# Scripts in which no space marks where a name ends: those, Bengali to Sinhala, Thai, Lao, Tibetan, Burmese and Khmer.
UNSPACED = f"{EAST_ASIAN}\u0980-\u109f\u1780-\u17ff"
# `\w` leaves out accents, vowel signs and the soft hyphen, and would split a word at each.
_MARKS = "\u00ad" + "".join(chr(code) for code in range(0x300, 0x980) if unicodedata.category(chr(code))[0] == "M")
# U+02BB and U+02BC are apostrophes that count as letters.
_BASE = rf"[^\W_\u02bb\u02bc{UNSPACED}]"
LETTER = f"(?:{_BASE}|[{_MARKS}])"
WORD = re.compile(f"(?:{_BASE}+|[{_MARKS}])+")
UNSPACED_RUN = re.compile(f"[{UNSPACED}]+")

# Accents, and the optional vowel points of Hebrew and Arabic.
_OPTIONAL_MARKS = re.compile("[\u00ad\u0300-\u036f\u0591-\u05c7\u0640\u064b-\u065f]")
# Letters that Unicode does not split into a base and an accent.
_PLAIN = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ı": "i", "ħ": "h", "æ": "ae", "œ": "oe", "þ": "th"})
_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa", "đ": "dj"})
# A shorter word, changed or in lower case, is too often something else.
DISTINCTIVE_LENGTH = 4


@lru_cache(maxsize=50_000)
def folded(word: str) -> str:
    """Without case or accents, so that Müller, MÜLLER and Muller are one word."""
    decomposed = unicodedata.normalize("NFKD", word).casefold()
    return _OPTIONAL_MARKS.sub("", decomposed).translate(_PLAIN)


def spelt_out(word: str) -> str:
    """Müller as it is typed on a keyboard without ü."""
    return folded(word.casefold().translate(_SPELT_OUT))


def has_case(word: str) -> bool:
    """Whether the word's script marks a name with a capital. Georgian has capitals in Unicode, but does not."""
    if word.lower() == word.upper():
        return False
    is_georgian = "\u10a0" <= word[0] <= "\u10ff"
    return not is_georgian


def inflections(word: str) -> list[str]:
    """Other forms of a folded word of a name."""
    script, _, _ = unicodedata.name(word[0], "").partition(" ")  # as in ARABIC LETTER MEEM
    if script == "ARABIC":
        return [prefix + word for prefix in ARABIC_PREFIXES]
    if script == "HEBREW":
        return [prefix + word for prefix in HEBREW_PREFIXES]
    if len(word) < DISTINCTIVE_LENGTH or word in ORDINARY:
        return []
    if script == "CYRILLIC":
        stem = word.rstrip("аяиь")
        return [stem + ending for ending in CYRILLIC_ENDINGS]
    # A plural, or a possessive without its apostrophe.
    return [f"{word}s"]
