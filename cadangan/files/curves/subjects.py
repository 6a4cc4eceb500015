"""Whether the words around a curve say that it holds forward rates or discount factors, or only mention them."""

import re
from collections.abc import Sequence
from enum import Enum, auto
from functools import lru_cache

from cadangan.files.values.text import words

_DERIVED = re.compile(r"forward|fwd|frwd|fwrd|discount ?factor|faktor diskonto")
_WANTED = re.compile(r"\b(?:spot|zero|par)\b")
# These phrases have the word in another sense, or name a parameter or a method. FWD is also an insurer.
_OTHER_SENSES = re.compile(
    r"\b(?:ultimate|liquid|flat|constant|carr\w+|brought|roll\w*|going|straight) ?(?:forward|fwd)"
    r"|forwarded|forward (?:looking|fill\w*|interpolat\w+|extrapolat\w+)|fwd (?:insurance|life|group|asuransi)"
)
_CLAUSE_END = re.compile(r"[;()\[\]]|\.(?: |$)")
# What follows one of these says where the figures came from, or what they are not.
_ASIDE = re.compile(
    r"\b(?:from|using|with|without|by|via|based|not|no|excluding|except|unlike|than"
    r"|dari|dengan|menggunakan|berdasarkan|tanpa|bukan|tidak|kecuali)\b"
)
_STATEMENT = re.compile(r"\b(?:are|is|shows?|gives?|contains?|adalah|merupakan|berisi)\b")
_REMARK = re.compile(
    r"^(?:notes?|nb|source|catatan|keterangan|sumber)\b"
    r"|\b(?:see|lihat|sheets?|tabs?|lembar|can|may be|were|was|will|available|tersedia|dapat|used|converges?)\b"
)
_PURPOSE = re.compile(r"\b(?:to|for|in|on|at|untuk|di|pada)\b")


class Subject(Enum):
    """What a caption says that the figures are. Where captions disagree, the earliest member here wins."""

    DERIVED = auto()  # forward rates or discount factors
    WANTED = auto()  # spot rates or par yields
    DOUBTFUL = auto()  # forward rates are mentioned, but not as these figures


def deciding_caption(captions: Sequence[Sequence[str]]) -> tuple[Subject | None, str]:
    """Returns what the nearest captions that say anything say, and the one that says it."""
    doubtful = ""
    for equally_near in captions:
        said = {_subject_of(caption): caption for caption in reversed(equally_near)}
        for subject in (Subject.DERIVED, Subject.WANTED):
            if subject in said:
                return subject, said[subject]
        doubtful = doubtful or said.get(Subject.DOUBTFUL, "")
    return Subject.DOUBTFUL if doubtful else None, doubtful


@lru_cache(maxsize=4096)
def _subject_of(caption: str) -> Subject | None:
    clauses = [_OTHER_SENSES.sub("", " ".join(words(clause))) for clause in _CLAUSE_END.split(caption)]
    named = " ; ".join(map(_naming_part, clauses))
    if not _DERIVED.search(named):
        if _WANTED.search(named):
            return Subject.WANTED
        return Subject.DOUBTFUL if any(map(_DERIVED.search, clauses)) else None
    # “Spot and forward rates” names both, whereas “zero-coupon forward curve” names one thing.
    names_both = "spot" in named.split() or (_WANTED.search(named) and re.search(r"\b(?:and|dan|vs)\b", named))
    return Subject.DOUBTFUL if names_both else Subject.DERIVED


def _naming_part(clause: str) -> str:
    """Returns the words that say what the figures are: a title's head, or what a sentence says that they are."""
    head = _ASIDE.split(clause)[0]
    if len(parts := _STATEMENT.split(head, maxsplit=1)) > 1:
        return _PURPOSE.split(parts[1])[0]
    return "" if _REMARK.search(head) else head
