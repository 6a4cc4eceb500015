"""Columns of dates."""

import re

from actuarial.engine.arrays import Ints
from actuarial.files.portfolios.findings import Findings
from actuarial.files.portfolios.readers import TwoWayReader, Values, is_blank
from actuarial.files.sheets.blocks import Cells
from actuarial.files.values.dates import date_readings
from actuarial.files.values.evidence import Readings
from actuarial.files.values.text import squashed
from actuarial.i18n import gettext as _
from actuarial.i18n import gettext_noop

_HEADER_HINTS = {"dmy": re.compile("ddmmyy|hhbbtt"), "mdy": re.compile("mmddyy")}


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
    _has_short_years = False

    def observe(self, cells: Cells, rows: Ints) -> None:
        texts, places = cells.distinct
        readings, short_year = date_readings(texts)
        self._has_short_years |= bool(short_year.any())
        self._weigh(readings.take(places), cells, rows)

    def settle(self, findings: Findings) -> None:
        super().settle(findings)
        if self._has_short_years:
            message = _(
                "The column “%(column)s” ends in two-digit years. Each is put in the century that fits its policy."
            )
            findings.conventions.append(message % self._named())

    def read(self, cells: Cells) -> Values:
        texts, places = cells.distinct
        readings, short_year = date_readings(texts)
        days, faults = self._chosen(Readings(readings.under, is_blank(texts)).take(places))
        return Values(days, faults, short_year[places] if short_year.any() else None)

    def _preferred(self) -> str | None:
        hinted = (order for order, hint in _HEADER_HINTS.items() if hint.search(squashed(self.column.text)))
        return self.options.date_order or next(hinted, None)
