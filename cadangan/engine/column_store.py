"""The columns of all a basis's plans side by side, built as policies need them and kept for later blocks."""

import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cadangan.engine.arrays import Ints, distinct, sorted_distinct
from cadangan.engine.benefits import Benefits, by_duration
from cadangan.engine.columns import FREQUENCY_CODES, Cohorts, Columns, Flows, Years, summed, years_of
from cadangan.engine.lives import LIFE_COUNT, Lives

# About 200 MB. When they are used up the store starts afresh, so memory is bounded however varied the lives are.
MOST_COHORTS = 20_000
_COHORTS_AT_ONCE = 1_000
_KEYS_PER_VARIANT = LIFE_COUNT**2 * FREQUENCY_CODES


class Variant(NamedTuple):
    """All that columns depend on, besides the cohort."""

    lives: Lives
    interest: float
    death_timing: str
    outlived: bool
    benefits: Benefits | None  # None where they do not vary


def cohort_keys(variant: Ints, first: Ints, second: Ints, frequency: Ints) -> Ints:
    return variant * _KEYS_PER_VARIANT + (first * LIFE_COUNT + second) * FREQUENCY_CODES + frequency


def distinct_keys(keys: Ints, variants: Sequence[Variant]) -> tuple[Ints, Ints]:
    return distinct(keys, len(variants) * _KEYS_PER_VARIANT)


class ColumnStore:
    """Threads share one. Columns that it has handed out are only ever added to, so they stay right."""

    def __init__(self, durations: int) -> None:
        self._durations, self._lock = durations, threading.Lock()
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._numbers: dict[Variant, int] = {}
        # The keys of the cohorts that are built, in order and then one above all, and where each is.
        self._keys, self._slots = np.array([np.iinfo(np.int64).max]), np.array([-1])
        self._columns = Columns(*np.empty((len(Columns._fields), 0, self._durations)))

    def columns_for(self, keys: Ints, variants: Sequence[Variant]) -> tuple[Columns, Ints]:
        """The columns, and the cohort in them of each of these distinct `cohort_keys`."""
        with self._lock:
            own_keys = self._renumbered(keys, variants)
            if len(missing := own_keys[self._keys[np.searchsorted(self._keys, own_keys)] != own_keys]):
                if len(self._keys) + len(missing) > MOST_COHORTS:
                    self._start_afresh()
                    missing = own_keys = self._renumbered(keys, variants)
                self._add(sorted_distinct(missing))
            return self._columns, self._slots[np.searchsorted(self._keys, own_keys)]

    def _renumbered(self, keys: Ints, variants: Sequence[Variant]) -> Ints:
        variant, rest = np.divmod(keys, _KEYS_PER_VARIANT)
        used, place = distinct(variant, len(variants))
        numbers = np.array([self._numbers.setdefault(variants[one], len(self._numbers)) for one in used.tolist()])
        return numbers[place] * _KEYS_PER_VARIANT + rest

    def _add(self, keys: Ints) -> None:
        used, variants = len(self._keys) - 1, list(self._numbers)
        self._make_room(used, used + len(keys))
        # A few cohorts at a time stay in the processor's cache. Each variant's keys are together.
        for start in range(0, len(keys), _COHORTS_AT_ONCE):
            some = keys[start : start + _COHORTS_AT_ONCE]
            numbers, starts = np.unique(some // _KEYS_PER_VARIANT, return_index=True)
            parts = [
                self._years(variants[number], part)
                for number, part in zip(numbers, np.split(some, starts[1:]), strict=True)
            ]
            built = summed(parts[0] if len(parts) == 1 else Years(*map(np.hstack, zip(*parts, strict=True))))
            for kept, column in zip(self._columns, built, strict=True):
                kept[used + start : used + start + len(some)] = column
        places = np.searchsorted(self._keys, keys)
        self._keys = np.insert(self._keys, places, keys)
        self._slots = np.insert(self._slots, places, used + np.arange(len(keys)))

    def _make_room(self, used: int, wanted: int) -> None:
        """For one policy, or else for all there may be: the system gives memory only as it is written to."""
        if wanted > len(self._columns.cover):
            wider = np.empty((len(Columns._fields), max(wanted, MOST_COHORTS * (wanted > 3)), self._durations))
            for new, old in zip(wider, self._columns, strict=True):
                new[:used] = old[:used]
            self._columns = Columns(*wider)

    def _years(self, variant: Variant, keys: Ints) -> Years:
        pairs, frequency = np.divmod(keys % _KEYS_PER_VARIANT, FREQUENCY_CODES)
        cohorts, flows = Cohorts(*np.divmod(pairs, LIFE_COUNT), frequency), None
        if benefits := variant.benefits:
            flows = Flows(by_duration(benefits, self._durations), benefits.payment_frequency, 1 + benefits.escalation)
        footing = variant.interest, variant.death_timing, self._durations
        return years_of(variant.lives, cohorts, *footing, flows=flows, outlived=variant.outlived)
