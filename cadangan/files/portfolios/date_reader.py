"""Columns of dates."""

from dataclasses import replace

import numpy as np

from cadangan.engine.arrays import Bools, Ints
from cadangan.files.portfolios import units
from cadangan.files.portfolios.findings import Findings
from cadangan.files.portfolios.layout import FileColumn
from cadangan.files.portfolios.options import ReadOptions
from cadangan.files.portfolios.readers import TwoWayReader, Values, is_blank
from cadangan.files.sheets.blocks import Cells
from cadangan.files.values import dates
from cadangan.files.values.evidence import Readings
from cadangan.i18n import gettext as _
from cadangan.i18n import gettext_noop
from cadangan.problems import printable

_EARLIEST_LIKELY_ISSUE = np.datetime64("1970-01-01").astype(np.int64)


class DateReader(TwoWayReader):
    option = "date_order"
    labels = {"dmy": gettext_noop("day first, as in 31/12/2020"), "mdy": gettext_noop("month first, as in 12/31/2020")}
    sentences = {
        "dmy": gettext_noop("The column “%(column)s” puts the day first, as in 31/12/2020."),
        "mdy": gettext_noop("The column “%(column)s” puts the month first, as in 12/31/2020."),
    }
    either_way = gettext_noop(
        "In the column “%(column)s”, “%(value)s” on row %(row)s could have the day or the month first. "
        "Say which order the file uses."
    )
    unreadable = gettext_noop("This is not a date that exists. Write it as YYYY-MM-DD, such as 2020-12-31.")

    def __init__(self, field: str, column: FileColumn, options: ReadOptions) -> None:
        super().__init__(field, column, options)
        self._stated = units.date_order(column.text)
        self._year_first = None
        if self._stated == "ymd":
            self._year_first = dates.SHORT_ANY_MONTH
        elif not self._stated and options.date_order == "ymd":
            self._year_first = dates.SHORT_NUMERIC
        self._has_short_years = False
        self._may_be_year_first = not self._stated and not options.date_order
        self._open_ended: dict[str, object] = {}  # the first cell whose year could be at either end
        self._early_serial: dict[str, object] = {}

    def observe(self, cells: Cells, rows: Ints) -> None:
        texts, places = cells.distinct
        readings, short_year = dates.date_readings(texts, self._year_first)
        self._weigh(readings.take(places), cells, rows)
        if short_year.any():
            self._has_short_years = True
            if self._may_be_year_first and (short := dates.are_short_numeric(texts)).any():
                year_first = dates.date_readings(texts, dates.SHORT_NUMERIC)[0].under["dmy"]
                self._may_be_year_first = not np.isnan(year_first[short]).any()
                self._open_ended = self._open_ended or _first(short, cells, rows)
        if self.field == "issue_date" and not self._early_serial:
            early = readings.under["dmy"] < _EARLIEST_LIKELY_ISSUE
            if early.any() and (early := early & dates.are_serials(texts)).any():
                day = np.datetime64(int(readings.under["dmy"][places[early[places].argmax()]]), "D")
                self._early_serial = _first(early, cells, rows) | {"date": str(day)}

    def settle(self, findings: Findings) -> None:
        asked = len(findings.questions)
        if self._header_decides():
            self._convention = str(self._stated)
            findings.conventions.append(_(self.sentences[self._convention]) % self._named())
        else:
            super().settle(findings)
        if self._may_be_year_first and self._open_ended:
            self._mention_year_first(findings, is_asked=len(findings.questions) > asked)
        if self._has_short_years and self._year_first:
            message = _("In the column “%(column)s”, a two-digit year comes first, as in 20/12/31.")
            findings.conventions.append(message % self._named())
        elif self._has_short_years:
            message = _(
                "The column “%(column)s” ends in two-digit years. Each is put in the century that fits its policy."
            )
            findings.conventions.append(message % self._named())
        if self._early_serial:
            message = _(
                "In the column “%(column)s”, the number %(value)s on row %(row)s is read as the Excel date %(date)s, "
                "which is very early for a policy. If its digits are a day, month and year, write it as YYYY-MM-DD."
            )
            findings.warnings.append(message % self._named(**self._early_serial))

    def read(self, cells: Cells) -> Values:
        texts, places = cells.distinct
        readings, short_year = dates.date_readings(texts, self._year_first)
        days, faults = self._chosen(Readings(readings.under, is_blank(texts)).take(places))
        return Values(days, faults, short_year[places] if short_year.any() else None)

    def _header_decides(self) -> bool:
        """A header's order gives way only to an answer that some of the cells bear out."""
        if self._stated not in self.labels or not (self._evidence.votes or self._evidence.fits_both):
            return False
        return self.options.date_order == self._stated or self.options.date_order not in self._evidence.votes

    def _preferred(self) -> str | None:
        return self.options.date_order if self.options.date_order in self.labels else None

    def _mention_year_first(self, findings: Findings, is_asked: bool) -> None:
        if is_asked:
            question = findings.questions.pop()
            choices = (*question.choices, ("ymd", _("year first, as in 20/12/31")))
            findings.questions.append(replace(question, choices=choices))
            return
        message = _(
            "The column “%(column)s” is read with the year last and the %(order)s. Its dates, such as “%(value)s” on "
            "row %(row)s, could also have the year first. If they do, choose the date order ymd."
        )
        findings.warnings.append(message % self._named(order=_(self.labels[self._convention]), **self._open_ended))


def _first(chosen: Bools, cells: Cells, rows: Ints) -> dict[str, object]:
    """The first cell whose distinct text is among those chosen."""
    index = int(chosen[cells.distinct[1]].argmax())
    return {"row": int(rows[index]), "value": printable(cells.text[index].as_py())}
