"""Where a policy stands on a date. Anniversaries fall back to a short month's last day."""

from dataclasses import dataclass

import numpy as np

from cadangan.engine.arrays import Dates, Floats, Ints, Rows
from cadangan.engine.policies import CONTINUOUS

EARLIEST_DATE = np.datetime64("1850-01-01")
LATEST_DATE = np.datetime64("2199-12-31")


def add_months(dates: Dates, months: Ints | int) -> Dates:
    month = dates.astype("datetime64[M]")
    day = dates - month.astype("datetime64[D]")
    target = month + np.asarray(months).astype("timedelta64[M]")
    last_day = (target + np.timedelta64(1, "M")).astype("datetime64[D]") - np.timedelta64(1, "D")
    return np.minimum(target.astype("datetime64[D]") + day, last_day)


def completed_months(start: Dates, end: Dates | np.datetime64) -> Ints:
    """Negative where `end` comes before `start`."""
    months = (end.astype("datetime64[M]") - start.astype("datetime64[M]")).astype(np.int64)
    return months - (add_months(start, months) > end)


@dataclass(frozen=True)
class Elapsed(Rows):
    years: Ints  # t, completed policy years; negative before issue
    months: Ints  # completed months of this policy year
    fraction: Floats  # s, the part of this policy year's days that has gone
    month_fraction: Floats  # φ, the same for this policy month

    @property
    def all_months(self) -> Ints:
        """d."""
        return 12 * self.years + self.months

    def paid(self, frequency: Ints) -> Floats:
        """The part of this policy year's premium that has fallen due, the date itself included."""
        instalments = np.maximum(frequency, 1)
        return np.where(frequency == CONTINUOUS, self.fraction, (self.months * instalments // 12 + 1) / instalments)


def elapsed(issue_dates: Dates, date: Dates | np.datetime64) -> Elapsed:
    # Calendar arithmetic is slow, and a large book has far fewer days than policies.
    if len(issue_dates) and (span := np.ptp(issue_dates).astype(int) + 1) < len(issue_dates):
        first = issue_dates.min()
        return _elapsed(first + np.arange(span), date).take((issue_dates - first).astype(np.int64))
    return _elapsed(issue_dates, date)


def _elapsed(issue_dates: Dates, date: Dates | np.datetime64) -> Elapsed:
    years, months = np.divmod(completed_months(issue_dates, date), 12)
    last, following = add_months(issue_dates, 12 * years), add_months(issue_dates, 12 * years + 12)
    start, end = (add_months(issue_dates, 12 * years + months + ahead) for ahead in (0, 1))
    return Elapsed(years, months, (date - last) / (following - last), (date - start) / (end - start))
