import re
from graphlib import CycleError, TopologicalSorter

import grimp
import pytest

from reserves.jobs import registry
from reserves.models import Job
from tests.reference import ROOT


def refuse_circles(*packages):
    """Imports inside functions, and those for type checking, count too."""
    graph = grimp.build_graph(*packages, cache_dir=None)
    TopologicalSorter({module: graph.find_modules_directly_imported_by(module) for module in graph.modules}).prepare()
    return graph.modules


def test_no_modules_import_each_other_in_a_circle():
    assert "reserves.tasks" in refuse_circles("accounts", "actuarial", "cadangan", "mortality", "reserves")


def test_a_circle_hidden_in_a_function_is_found(tmp_path, monkeypatch):
    (tmp_path / "round").mkdir()
    (tmp_path / "round/__init__.py").write_text("import round.inner")
    (tmp_path / "round/inner.py").write_text("def later():\n    import round")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(CycleError):
        refuse_circles("round")


def test_every_kind_of_job_is_registered_and_the_machinery_names_none():
    assert set(registry.kinds) == set(Job.Kind)
    machinery = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "reserves/jobs").glob("*.py"))
    assert re.findall(r"Job\.Kind|Portfolio|Valuation|Analysis", machinery) == []
