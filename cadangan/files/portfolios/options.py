"""The user's answers to what a file leaves open."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, fields
from datetime import date
from typing import Any, Self

import numpy as np

from cadangan.engine.dates import EARLIEST_DATE, LATEST_DATE
from cadangan.files.portfolios.code_words import code_labels, code_meaning
from cadangan.files.portfolios.fields import CODE_FIELDS, FIELD_LABELS
from cadangan.files.sheets.encodings import is_text_encoding
from cadangan.files.values.dates import DATE_ORDERS
from cadangan.files.values.numbers import DECIMAL_MARKS
from cadangan.i18n import gettext as _
from cadangan.i18n import gettext_noop
from cadangan.problems import InputError, Problem, choices_hint, refusal

AGE_RULES = {"nearest": gettext_noop("Age nearest birthday"), "last": gettext_noop("Age last birthday")}


@dataclass(frozen=True)
class ReadOptions:
    """Raises InputError if an answer could not be right for any file."""

    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # field to header; "" leaves the field unread
    constants: Mapping[str, str] = field(default_factory=dict)  # field to text, for a column that the file lacks
    codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # field to {code in the file: meaning}
    decimal: str | None = None  # settles only columns that fit both marks
    date_order: str | None = None  # settles only columns that fit both orders
    age_rule: str | None = None
    extract_date: date | None = None  # the date at which durations were measured
    encoding: str | None = None

    def __post_init__(self) -> None:
        if problems := [*self._single_problems(), *self._mapping_problems()]:
            raise InputError(problems)

    def to_json(self) -> dict[str, Any]:
        """A dictionary that `json.dumps` accepts."""
        return {option.name: getattr(self, option.name) for option in fields(self)} | {
            "columns": dict(self.columns),
            "constants": dict(self.constants),
            "codes": {name: dict(codes) for name, codes in self.codes.items()},
            "extract_date": self.extract_date.isoformat() if self.extract_date else None,
        }

    @classmethod
    def from_json(cls, data: object) -> Self:
        if not isinstance(data, Mapping):
            raise refusal(None, _("Give the reading options as an object of names and values."))
        if problems := list(_unknown(data, [option.name for option in fields(cls)], None)):
            raise InputError(problems)
        given = {name: _numbers_as_text(value) for name, value in data.items() if value not in (None, "")}
        if "extract_date" in given:
            try:
                given["extract_date"] = date.fromisoformat(given["extract_date"])
            except (TypeError, ValueError):
                raise InputError([_bad_extract_date(given["extract_date"])]) from None
        return cls(**given)

    def _single_problems(self) -> Iterator[Problem]:
        if not isinstance(self.sheet, str | None):
            yield Problem("sheet", _("Give the name of a sheet."), value=str(self.sheet))
        if self.decimal not in (None, *DECIMAL_MARKS):
            yield Problem("decimal", _("Give a point (.) or a comma (,)."), value=str(self.decimal))
        for name, choices in (("date_order", DATE_ORDERS), ("age_rule", tuple(AGE_RULES))):
            if (value := getattr(self, name)) not in (None, *choices):
                yield Problem(name, choices_hint(str(value), choices), value=str(value))
        day = self.extract_date
        if day is not None and not (type(day) is date and EARLIEST_DATE <= np.datetime64(day) <= LATEST_DATE):
            yield _bad_extract_date(day)
        if self.encoding is not None and not (isinstance(self.encoding, str) and is_text_encoding(self.encoding)):
            message = _("This encoding is not known. Give one such as utf-8, utf-16 or cp1252.")
            yield Problem("encoding", message, value=str(self.encoding))

    def _mapping_problems(self) -> Iterator[Problem]:
        for name in ("columns", "constants"):
            if _maps_text(mapping := getattr(self, name)):
                yield from _unknown(mapping, FIELD_LABELS, name)
            else:
                yield Problem(name, _("Give an object that maps each field to text."))
        if not isinstance(self.codes, Mapping) or not all(map(_maps_text, self.codes.values())):
            yield Problem("codes", _("Give an object that maps each field to its codes and their meanings."))
            return
        yield from _unknown(self.codes, CODE_FIELDS, "codes")
        for name in CODE_FIELDS:
            for meaning in self.codes.get(name, {}).values():
                if code_meaning(name, meaning) is None:
                    yield Problem(name, choices_hint(meaning, code_labels(name)), value=meaning)


def _maps_text(mapping: object) -> bool:
    return isinstance(mapping, Mapping) and all(
        # Bytes that a terminal could not decode arrive as lone surrogates, which Arrow cannot hold.
        isinstance(text, str) and text == text.encode(errors="replace").decode()
        for pair in mapping.items()
        for text in pair
    )


def _unknown(given: Mapping[str, object], known: Collection[str], option: str | None) -> Iterator[Problem]:
    for name in given:
        if name not in known:
            yield Problem(option, _("This name is not known.") + " " + choices_hint(str(name), known), value=str(name))


def _numbers_as_text(value: Any, depth: int = 2) -> Any:
    """JSON may well say 10 where a cell would say "10"."""
    if isinstance(value, Mapping) and depth:
        return {name: _numbers_as_text(inner, depth - 1) for name, inner in value.items()}
    return str(value) if type(value) in (int, float) else value


def _bad_extract_date(value: object) -> Problem:
    message = _("Give a date from %(earliest)s to %(latest)s, written as YYYY-MM-DD.")
    return Problem("extract_date", message % {"earliest": EARLIEST_DATE, "latest": LATEST_DATE}, value=str(value))
