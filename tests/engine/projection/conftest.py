import math

import pytest

from cadangan.engine.projection import compiled, loop


@pytest.fixture
def use_loop(monkeypatch):
    """The engine would choose by the size of the job, and by whether an earlier test had it compiled."""

    def use(which):
        def loop_for(_months, plain=loop.project):
            return compiled.loop_for(math.inf, plain) if which == "compiled" else plain

        for module in ("projection.running", "projection.walks", "parts.projecting"):
            monkeypatch.setattr(f"cadangan.engine.{module}.loop_for", loop_for)

    return use


@pytest.fixture(params=["interpreted", pytest.param("compiled", marks=pytest.mark.slow)])
def either_loop(request, use_loop):
    use_loop(request.param)
