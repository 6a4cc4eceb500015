"""LibreOffice recalculates the workbook's formulas, and must get the engine's figures."""

import io
import subprocess
from dataclasses import replace

import openpyxl
import pytest

from cadangan.engine.mortality import Table
from cadangan.files.live_workbook import fits_a_workbook, live_workbook
from cadangan.requests.calculation import calculate
from cadangan.tables import builtin_table
from tests.books import random_request
from tests.reference import CASES
from tests.tools import program

REQUESTS = {case["id"]: case["request"] for case in CASES[25:] if case["id"] != "joint-hyperbolic"}
REQUESTS |= {f"random-{seed}": random_request(seed) for seed in range(14)}


def cell(book, name):
    ((sheet, address),) = book.defined_names[name].destinations
    return book[sheet][address]


def with_heavier_rate(_reference):
    table = builtin_table("cso-1980-basic")
    rates = (*table.male.ultimate[:45], 0.05, *table.male.ultimate[46:])
    return Table(table.name, replace(table.male, ultimate=rates), None)


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    office, folder = program("soffice", "libreoffice"), tmp_path_factory.mktemp("workbooks")
    for name, request in REQUESTS.items():
        # Saving through openpyxl drops the stored figures, so whatever comes back was calculated.
        book = openpyxl.load_workbook(io.BytesIO(live_workbook(calculate(request, builtin_table))))
        book.save(folder / f"{name}.xlsx")
        cell(book, "interest").value = 0.035
        book.save(folder / f"{name}-interest.xlsx")
        if name == "endowment-25-pay":
            book["Columns"]["C7"] = 0.05
            book.save(folder / "qx.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", "out", *folder.glob("*.xlsx")]
    subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=600)
    return lambda name: openpyxl.load_workbook(folder / "out" / f"{name}.xlsx", data_only=True)


def at_new_interest(request):
    return request | {"basis": request["basis"] | {"interest": 0.035}}


def assert_agrees(book, result):
    close = {"abs": result.policy.sum_assured.item() * 1e-10, "rel": 1e-10}
    for name in ("net_premium", "gross_premium"):
        assert cell(book, name).value == pytest.approx(getattr(result.pricing, name).item(), **close)
    columns = {header: list(figures) for header, *figures in book["Reserves"].iter_cols(values_only=True)}
    assert columns["Surrender value"] == pytest.approx(result.surrender_values, **close)
    for name, method in result.methods.items():
        assert columns[method.method.label] == pytest.approx(method.reserves, **close), name
        assert cell(book, f"{name}_first").value == pytest.approx(method.valuation_premiums[0], **close)
        assert cell(book, f"{name}_applied").value == method.applied


@pytest.mark.parametrize("name", REQUESTS)
def test_before_and_after_changing_the_interest_cell(recalculated, name):
    assert_agrees(recalculated(name), calculate(REQUESTS[name], builtin_table))
    assert_agrees(recalculated(f"{name}-interest"), calculate(at_new_interest(REQUESTS[name]), builtin_table))


def test_after_changing_a_qx(recalculated):
    assert_agrees(recalculated("qx"), calculate(at_new_interest(REQUESTS["endowment-25-pay"]), with_heavier_rate))


def test_a_viewer_that_does_not_calculate_sees_the_figures_too():
    result = calculate(REQUESTS["monthly-balducci"], builtin_table)
    assert_agrees(openpyxl.load_workbook(io.BytesIO(live_workbook(result)), data_only=True), result)


def test_a_law_whose_columns_underflow_gets_no_workbook():
    policy = {"product": "whole_life", "age": 30, "sex": "M", "sum_assured": 1}
    basis = {"mortality": {"law": "gompertz", "B": 0.001, "c": 1.2}, "interest": 0.05}
    assert not fits_a_workbook(calculate({"policy": policy, "basis": basis}, builtin_table))
