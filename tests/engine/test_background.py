import threading
from functools import partial

import pytest

from cadangan.engine.background import in_background, in_order


def test_the_work_goes_on_beside_its_caller():
    may_end = threading.Event()
    future = in_background(lambda: may_end.wait(60))
    may_end.set()
    assert future.result(60) is True


def test_its_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        in_background(lambda: 1 / 0).result(60)


def test_results_keep_their_order_though_a_later_one_is_ready_first():
    second_has_ended = threading.Event()
    works = [lambda: second_has_ended.wait(60) and "first", lambda: second_has_ended.set() or "second", lambda: "third"]
    assert list(in_order(works, ahead=1)) == ["first", "second", "third"]


def test_only_a_few_are_started_ahead():
    taken = []
    results = in_order((taken.append(number) or partial(abs, number) for number in range(100)), ahead=2)
    assert (next(results), taken) == (0, [0, 1, 2])
