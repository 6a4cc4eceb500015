import threading

import pytest

from cadangan.engine.background import in_background


def test_the_work_goes_on_beside_its_caller():
    may_end = threading.Event()
    future = in_background(lambda: may_end.wait(60))
    may_end.set()
    assert future.result(60) is True


def test_its_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        in_background(lambda: 1 / 0).result(60)
