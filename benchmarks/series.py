"""A series' page with 120 months on 50 plans, beside one month's report, and the loading of the sample insurer."""

import re
import time

import pandas as pd

from benchmarks.books import DATE, PROJECTED_BASIS
from benchmarks.commands import compile_projection
from benchmarks.measuring import seconds, show
from benchmarks.plan_books import plan_basis, plan_book_file
from benchmarks.servers import running
from tests.installation import Installation
from tests.servers import postgres

_MONTHS = 120
_POLICIES = 500  # the page reads only sums, so its time depends on the plans and not on the policies
_RUNS = 11


def wait_for_movements(site: Installation, series_page: str) -> None:
    while 'hx-trigger="every' in (page := site.page(series_page)):
        time.sleep(0.5)
    for address in re.findall(r'hx-get="(/series/checks/\d+/)"', page):
        while "hx-get" in site.page(address):
            time.sleep(0.5)


def _value_every_month(site: Installation) -> int:
    """Returns the last valuation's id."""
    assumptions = PROJECTED_BASIS | plan_basis()
    basis = site.api("POST", "bases/", json={"name": "Basis", "assumptions": assumptions})["id"]
    for day in pd.date_range(DATE, periods=_MONTHS, freq="ME").strftime("%Y-%m-%d"):
        with plan_book_file(_POLICIES).open("rb") as file:
            place = {"series": "Book", "extract_date": day}
            portfolio = site.api("POST", "portfolios/", files={"file": file}, data=place)["id"]
        site.finished("portfolios", portfolio)
        pk = site.api("POST", "valuations/", json={"portfolio": portfolio, "basis": basis, "date": day})["id"]
        assert site.finished("valuations", pk)["status"] == "done"
    wait_for_movements(site, "/series/")
    return pk


def _pages(site: Installation) -> None:
    pk = _value_every_month(site)
    assert site.page("/series/1/").count("/series/checks/") == _MONTHS
    pages = {
        "the series' page": "/series/1/",
        "by plan": "/series/1/?show=plans",
        "one month's checks": f"/series/checks/{pk}/",
        "one month's report": f"/valuations/{pk}/",
    }
    for what, path in pages.items():
        show(f"  {what}", f"{1000 * seconds(lambda path=path: site.page(path), _RUNS):.0f} ms")


def _sample_insurer(site: Installation) -> None:
    site.page("/portfolios/")
    started = time.perf_counter()
    site.submit(f"{site.url}/portfolios/sample-insurer/", {"with_history": ""}).raise_for_status()
    wait_for_movements(site, "/series/")
    show("  the sample insurer's months, valued and with its movements", f"{time.perf_counter() - started:.1f} s")


def measure() -> None:
    compile_projection()
    with postgres() as server:
        for name, database in (("SQLite", None), ("PostgreSQL", server)):
            show(f"A series of {_MONTHS} months on 50 plans, {name}", "")
            for measuring in (_pages, _sample_insurer):
                with running(database) as site:
                    measuring(site)
