"""The report's workbook, to which each section adds its sheets from the same tables as its page."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from django.utils import formats, timezone
from django.utils.translation import gettext as _

from cadangan.formats.xlsx_writer import Heading, Workbook
from reserves.models import Valuation
from reserves.report.counting import counting_of
from reserves.report.review import Review
from reserves.report.tables import ReportTable

Rows = Iterator[Sequence[Any]]


class ReportWorkbook(Workbook):
    """A workbook for people, with labels and words, or else one for programs, which keeps the keys and codes."""

    def __init__(self, path: Path, *, is_labelled: bool, progress: Callable[[float], object] = float) -> None:
        super().__init__(path)
        self.is_labelled, self.progress = is_labelled, progress


def stacked(tables: Iterable[ReportTable | None]) -> Rows:
    """Yields the rows of these tables, one table below the other."""
    for table in filter(None, tables):
        yield from [Heading((table.title,))] * (table.title != table.headers[0])
        yield from (*table.workbook_rows(), *[(table.note,)] * bool(table.note), ())


def stage_rows(valuation: Valuation) -> Rows:
    yield _("Stage"), valuation.get_stage_display()
    if (counting := counting_of(valuation)).mark:
        yield Heading((counting.mark, counting.explanation))


def review_rows(report: Review) -> Rows:
    """Yields the checks with their acknowledgements, and then every signature."""
    yield Heading((_("Checks"), _("Acknowledged by"), _("Note"), _("Finding")))
    for check, signature, note in report.reviewed:
        yield from ((check.title, signature and signature.username, note, one.text) for one in check.findings)
    yield from ((check.title, None, None, _("Nothing found")) for check in report.passed_checks)
    if report.history:
        yield from ((), Heading((_("Signatures"), _("Who"), _("When"), _("Comment"))))
    for one in report.history:
        yield one.action, one.username, formats.date_format(timezone.localtime(one.at), "j M Y H:i T"), one.comment
