"""What the lists of a valuation's policies and of a movement's have in common: their columns, pages and files."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
import pyarrow as pa
from django.utils import formats
from django.utils.translation import gettext_lazy

from actuarial.web.tables import money, quantity
from reserves.report.lists.sorted_rows import KEY, SortedRows
from reserves.report.lists.top_ups import TopUpsShown

_LONGEST_TEXT_SHOWN = 90


class Heading(NamedTuple):
    name: str
    label: str
    kind: Literal["text", "date", "count", "amount"] = "amount"

    def shown(self, value: Any) -> str:
        if value is None:
            return ""
        if self.kind == "text":
            return value[:_LONGEST_TEXT_SHOWN] + "…" * (len(value) > _LONGEST_TEXT_SHOWN)
        return (
            formats.date_format(value) if self.kind == "date" else (money if self.kind == "amount" else quantity)(value)
        )


class Header(NamedTuple):
    """A column's header on the page, which sorts the list when it is clicked."""

    label: str
    is_text: bool
    direction: Literal["", "ascending", "descending"]  # empty unless the list is sorted by it
    next_sort: str


class ListedRow(NamedTuple):
    policy_id: str
    url: str
    cells: list[tuple[Heading, str]]


class Listed(ABC):
    """A sortable list of policies that a paginator can take. Its columns are the policy number and `headings`."""

    first_label: Any = gettext_lazy("Policy number")  # a list of anything else has its rows' names in `policy_id`
    longest_first = 40  # more letters are cut from the first column of a page
    headings: Sequence[Heading]
    rows: SortedRows
    sort = ""  # the name of a heading or `policy_id`; empty for the list's own order
    is_descending = False

    @property
    @abstractmethod
    def top_ups(self) -> TopUpsShown | None:
        """The top-ups that the report's figure for these rows includes."""

    @abstractmethod
    def in_words(self, table: pa.Table) -> pa.Table:
        """Turns some of `rows` into what a reader sees, with `policy_id` and a column for each heading."""

    @abstractmethod
    def url_of(self, row: Mapping[str, Any]) -> str: ...

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, wanted: slice) -> list[dict[str, Any]]:
        start, stop, _step = wanted.indices(len(self))
        return self.in_words(self.rows.between(start, stop)).to_pylist() if start < stop else []

    def shown(self, row: Mapping[str, Any]) -> ListedRow:
        return ListedRow(row["policy_id"], self.url_of(row), [(one, one.shown(row[one.name])) for one in self.headings])

    def sort_by(self, asked: str) -> None:
        """Sorts by the named column, descending if a minus comes first. An unknown name keeps the list's own order."""
        if (name := asked.removeprefix("-")) in ("policy_id", *(one.name for one in self.headings)):
            self.sort, self.is_descending = name, asked.startswith("-")

    def with_sort_key(self, table: pa.Table) -> pa.Table:
        """Adds the column that `SortedRows` sorts by. A column of text sorts by the words that the reader sees."""
        if not (self.sort and len(table)):
            return table
        if self.sort == "policy_id" or any(one.name == self.sort and one.kind == "text" for one in self.headings):
            return with_columns(table, {KEY: self.in_words(table)[self.sort]})
        return with_columns(table, {KEY: table[self.sort].to_numpy().astype(float)})

    @property
    def headers(self) -> list[Header]:
        """The columns' headers. A first click sorts text from A and the rest from the largest; a second reverses."""
        found = []
        for name, label, kind in (Heading("policy_id", str(self.first_label), "text"), *self.headings):
            if name == self.sort:
                direction: Literal["ascending", "descending"] = "descending" if self.is_descending else "ascending"
                found.append(Header(label, kind == "text", direction, "-" * (not self.is_descending) + name))
            else:
                found.append(Header(label, kind == "text", "", "-" * (kind != "text") + name))
        return found

    @property
    def summed(self) -> list[str]:
        return [heading.name for heading in self.headings if heading.kind in ("count", "amount")]

    @property
    def subtotals(self) -> list[str]:
        return [one.shown(self.rows.sums[one.name]) if one.name in self.rows.sums else "" for one in self.headings]

    def tables(self) -> Iterator[pa.Table]:
        """Yields every row under labelled headers, for a download."""
        names, labels = ["policy_id", *(one.name for one in self.headings)], [one.label for one in self.headings]
        for table in self.rows.batches():
            yield pa.table(self.in_words(table).select(names).columns, names=[str(self.first_label), *labels])


def worded(codes: pa.ChunkedArray | np.ndarray, words: Sequence[str]) -> pa.Array:
    return pa.array(words, pa.string()).take(codes)


def with_columns(table: pa.Table, columns: Mapping[str, Any]) -> pa.Table:
    return pa.table(dict(zip(table.column_names, table.columns, strict=True)) | dict(columns))
