import ast
import re
from graphlib import CycleError, TopologicalSorter

import grimp
import pytest

from reserves.jobs import registry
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


def test_every_released_kind_of_job_is_registered_and_the_machinery_names_none():
    released = {"reading", "valuation", "projection", "sensitivities", "rerun", "comparison", "export", "movement"}
    assert released <= registry.kinds.keys()
    machinery = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "reserves/jobs").glob("*.py"))
    assert re.findall(r"Portfolio|Valuation|Analysis", machinery) == []


def writes_in(source):
    """The calls that change the database. A queryset's `update` differs from a dictionary's by its keywords."""
    calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
    named = ((getattr(call.func, "attr", ""), call) for call in calls)
    return [
        name
        for name, call in named
        if name in ("save", "delete", "update", "create", "get_or_create", "bulk_create", "bulk_update")
        and not (call.args and name in ("save", "delete", "update"))
    ]


def test_only_services_and_jobs_change_a_feature_s_data():
    assert writes_in("row.save(); rows.update(name=1); names.update(more)") == ["save", "update"]
    may_write = re.compile(r"/(jobs|migrations|models|services|storage)/|/(services|job|export|admin)\.py")
    paths = [path for app in ("reserves", "mortality") for path in (ROOT / app).rglob("*.py")]
    others = [path for path in paths if not may_write.search(path.relative_to(ROOT).as_posix())]
    assert [path.name for path in others if writes_in(path.read_text(encoding="utf-8"))] == []
