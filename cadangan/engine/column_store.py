"""The columns of all a basis's plans side by side, built as policies need them and kept for later blocks."""

import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cadangan.engine.arrays import Ints, distinct
from cadangan.engine.benefits import Benefits, by_duration
from cadangan.engine.columns import FREQUENCY_CODES, Cohorts, Columns, Flows, build_columns
from cadangan.engine.lives import LIFE_COUNT, Lives

# About 200 MB. When they are used up the store starts afresh, so memory is bounded however varied the lives are.
MOST_COHORTS = 20_000
_KEYS_PER_VARIANT = LIFE_COUNT**2 * FREQUENCY_CODES


class Footing(NamedTuple):
    lives: Lives
    interest: float
    death_timing: str
    outlived: bool


class Variant(NamedTuple):
    """All that columns depend on, besides the cohort."""

    footing: Footing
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
        self._slots: dict[int, int] = {}
        self._columns = Columns(*np.empty((len(Columns._fields), self._durations, 0)))

    def columns_for(self, keys: Ints, variants: Sequence[Variant]) -> tuple[Columns, Ints]:
        """The columns, and the cohort in them of each of these distinct `cohort_keys`."""
        variant, rest = np.divmod(keys, _KEYS_PER_VARIANT)
        with self._lock:
            own_keys, slots = self._look_up(variants, variant, rest)
            if len(self._slots) + np.count_nonzero(slots < 0) > MOST_COHORTS:
                self._start_afresh()
                own_keys, slots = self._look_up(variants, variant, rest)
            if (slots < 0).any():
                self._add(np.unique(own_keys[slots < 0]))
                own_keys, slots = self._look_up(variants, variant, rest)
            return self._columns, slots

    def _look_up(self, variants: Sequence[Variant], variant: Ints, rest: Ints) -> tuple[Ints, Ints]:
        numbers = np.array([self._numbers.setdefault(one, len(self._numbers)) for one in variants])
        keys = numbers[variant] * _KEYS_PER_VARIANT + rest
        return keys, np.array([self._slots.get(key, -1) for key in keys.tolist()])

    def _add(self, keys: Ints) -> None:
        self._make_room(len(self._slots) + len(keys))
        variants = list(self._numbers)
        footings: dict[Footing, int] = {}
        footing_of = np.array([footings.setdefault(one.footing, len(footings)) for one in variants])
        footing_of = footing_of[keys // _KEYS_PER_VARIANT]
        for index, footing in enumerate(footings):
            if len(batch := keys[footing_of == index]):
                slots = range(len(self._slots), len(self._slots) + len(batch))
                for kept, built in zip(self._columns, self._built(footing, batch, variants), strict=True):
                    kept[:, slots.start : slots.stop] = built
                self._slots.update(zip(batch.tolist(), slots, strict=True))

    def _make_room(self, cohorts: int) -> None:
        if cohorts > (room := self._columns.cover.shape[1]):
            used = len(self._slots)
            wider = np.empty((len(Columns._fields), self._durations, max(cohorts, min(4 * room, MOST_COHORTS))))
            for new, old in zip(wider, self._columns, strict=True):
                new[:, :used] = old[:, :used]
            self._columns = Columns(*wider)

    def _built(self, footing: Footing, keys: Ints, variants: Sequence[Variant]) -> Columns:
        variant, rest = np.divmod(keys, _KEYS_PER_VARIANT)
        pairs, frequency = np.divmod(rest, FREQUENCY_CODES)
        numbers, place = np.unique(variant, return_inverse=True)
        flows = None
        if any(variants[number].benefits for number in numbers):
            benefits = [variants[number].benefits or Benefits() for number in numbers]
            amounts = np.stack([by_duration(one, self._durations) for one in benefits], axis=-1)
            flows = Flows(amounts[..., place], np.array([one.payment_frequency for one in benefits])[place])
        return build_columns(
            footing.lives,
            Cohorts(*np.divmod(pairs, LIFE_COUNT), frequency),
            footing.interest,
            footing.death_timing,
            durations=self._durations,
            flows=flows,
            outlived=footing.outlived,
        )
