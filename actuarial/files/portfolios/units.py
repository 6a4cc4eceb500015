"""Units named in a header or a title, such as "UP (juta Rp)" and "Masa (bulan)"."""

import math
import re

from actuarial.files.values.text import words

MONTH_WORDS = frozenset({"bulan", "bln", "month", "months", "mth", "mths", "mo"})
YEAR_WORDS = frozenset({"tahun", "thn", "th", "year", "years", "yr", "yrs", "y"})
_SCALES = (
    dict.fromkeys(("ribu", "ribuan", "rb", "thousand", "thousands", "k", "000", "1000"), 10**3)
    | dict.fromkeys(("juta", "jutaan", "jt", "million", "millions", "mio", "mn", "000000", "1000000"), 10**6)
    | dict.fromkeys(("miliar", "miliaran", "milyar", "milyaran", "billion", "billions", "bn"), 10**9)
)

# "M" is miliar or million beside an amount, and months or the actuary's m beside a period.
UNCLEAR_WORDS = frozenset({"m", "mm", "b", "hari", "day", "days", "minggu", "week", "weeks"})
AMOUNT_WORDS = UNCLEAR_WORDS.union(_SCALES, {"rp", "idr", "rupiah", "usd", "dalam", "dlm", "in", "of", "x", "1"})
PERIOD_WORDS = UNCLEAR_WORDS.union(
    MONTH_WORDS, YEAR_WORDS, {"dalam", "dlm", "in", "n", "x", "t", "anb", "alb", "nearest", "last", "birthday"}
)

_JOINED_UNIT = re.compile(r"(?<=..)(?=(?:jutaan|juta|ribuan|ribu|bulan|tahun|months|years)$)")
_TITLE_UNIT = re.compile(
    r"\b(?:dalam|dlm|in|satuan)\b:? *(?:rp|idr)?\.? *(?:ribu|juta|mil[iy]ar|thousand|million|billion|'?000)\w*"
    r"|\((?:rp|idr)?[. ']*(?:ribu|juta|mil[iy]ar|thousand|million|billion|000)[\w .,]*\)",
    re.IGNORECASE,
)


def header_words(header: str) -> list[str]:
    return [part for word in words(header) for part in _JOINED_UNIT.split(word)]


def amount_scale(header: str) -> int:
    """What an amount under this header must be multiplied by."""
    found = header_words(header)
    if found == ["k"]:
        return 1
    zeros = math.prod(_SCALES.get(word, 1) for word in found if word.isdigit())
    # "1.000.000" multiplies its groups, but "ribuan ('000)" says one thing twice.
    return max([zeros, *(_SCALES.get(word, 1) for word in found)])


def title_scale(titles: list[str]) -> int:
    found = _TITLE_UNIT.search(" | ".join(titles))
    return amount_scale(found[0]) if found else 1


def months_in_unit(header: str) -> int | None:
    """1 if the header says months, 12 if it says years."""
    found = set(header_words(header))
    in_months, in_years = bool(found & MONTH_WORDS), bool(found & YEAR_WORDS)
    return None if in_months == in_years else 1 if in_months else 12


def has_unclear_unit(header: str) -> bool:
    found = set(header_words(header))
    return bool(found & UNCLEAR_WORDS or (found & MONTH_WORDS and found & YEAR_WORDS))


def is_only_units(text: str) -> bool:
    found = set(header_words(text))
    return any(len(word) > 1 for word in found) and found <= AMOUNT_WORDS | PERIOD_WORDS
