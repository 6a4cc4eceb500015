"""A chain of monthly closes on the server: the second and the last beside their valuations, and the last one's pages.

Only the months that those two closes rest on have the whole book. The others have a fiftieth of it, which is enough to
lock in each month's curve. The last close but one then places every set that is still missing.
"""

import html
import re
import time
from collections.abc import Callable
from typing import NamedTuple
from urllib.parse import urlencode

from benchmarks.measuring import forget_peak, peak_megabytes, seconds, show
from benchmarks.psak117 import compile_loops
from benchmarks.psak117_books import basis_of, extract_file, month_end, opening_groups
from benchmarks.series import wait_for_movements
from benchmarks.servers import running, wait_for_run_off
from tests.installation import Installation
from tests.servers import postgres

_THINNING = 50
_ASKS_EVERY = 0.25  # seconds; asking more often would take time from the job
_UNFINISHED = ("queued", "waiting", "running")


class _Month(NamedTuple):
    close: int
    valuing: float  # in seconds
    closing: float
    peak: int  # in megabytes, of the process that needs most during the close


def _timed(site: Installation, kind: str, start: Callable[[], int]) -> tuple[int, float]:
    """Starts a job, and gives the id of what it makes and the seconds that it took."""
    started, pk = time.perf_counter(), start()
    while (found := site.api("GET", f"{kind}/{pk}/"))["status"] in _UNFINISHED:
        time.sleep(_ASKS_EVERY)
    assert found["status"] in ("done", "current"), found
    return pk, time.perf_counter() - started


def _value(site: Installation, size: int, month: int, rows: int) -> float:
    """Times a month's valuation, and then waits for the analyses that follow it, so that the close runs alone."""
    with extract_file(size, month, rows).open("rb") as file:
        place = {"series": "Book", "extract_date": month_end(month)}
        portfolio = site.api("POST", "portfolios/", files={"file": file}, data=place)["id"]
    site.finished("portfolios", portfolio, 3600)
    basis = site.api("POST", "bases/", json={"name": month_end(month), "assumptions": basis_of(month)})["id"]
    asked = {"portfolio": portfolio, "basis": basis, "date": month_end(month)}
    pk, taken = _timed(site, "valuations", lambda: site.api("POST", "valuations/", json=asked)["id"])
    if rows == size:
        wait_for_run_off(site, pk)
        wait_for_movements(site, "/series/")
    return taken


def _close(site: Installation, opening: int, size: int, month: int, rows: int) -> _Month:
    valuing, asked = _value(site, size, month, rows), {"opening": opening, "date": month_end(month)}
    for process in site.processes:
        forget_peak(process.pid)
    pk, closing = _timed(site, "psak117/closes", lambda: site.api("POST", "psak117/closes/", json=asked)["id"])
    return _Month(pk, valuing, closing, max(peak_megabytes(one.pid) for one in site.processes))


def _chain(site: Installation, size: int, closes: int) -> int:
    """Returns the last close's id."""
    _value(site, size, 0, size)
    asked = {"series": "Book", "date": month_end(0), "opening": opening_groups()}
    opening, taken = _timed(site, "psak117/openings", lambda: site.api("POST", "psak117/openings/", json=asked)["id"])
    show("  the opening", f"{taken:.1f} s")
    months = {}
    for month in range(1, closes + 1):
        rows = size if month <= 2 or month >= closes - 1 else size // _THINNING
        months[month] = found = _close(site, opening, size, month, rows)
        if month in (2, closes):
            times = f"{found.valuing:.1f} s, {found.closing:.1f} s, {found.closing / found.valuing:.1f} times"
            show(f"  month {month}: its valuation, its close", f"{times}, {found.peak} MB")
    show(f"  close {closes} as a multiple of close 2", f"{months[closes].closing / months[2].closing:.2f}")
    return months[closes].close


def _pages(site: Installation, pk: int) -> None:
    close, group = f"/psak117/closes/{pk}/", urlencode({"name": opening_groups()[0]["group"]})
    figure = re.search(r'href="([^"]+/figure/[^"]+)"', site.page(f"{close}?span=year"))
    assert figure, "No figure opens its groups."
    pages = {
        "the series' closes": "/series/1/psak117/",
        "the summary": close,
        "the summary of the year so far": f"{close}?span=year",
        "the balance sheet": f"{close}balance/?span=year",
        "the reconciliations": f"{close}reconciliations/?span=year",
        "reinsurance held": f"{close}held/?span=year",
        "the CSM": f"{close}csm/?span=year",
        "the journal": f"{close}journal/",
        "the record": f"{close}record/",
        "all groups": f"{close}groups/",
        "the groups of a figure of the year so far": html.unescape(figure[1]),
        "a group's roll": f"{close}group/?{group}",
        "its history": f"{close}group/history/?{group}",
        "its sets": f"{close}group/sets/?{group}",
        "its policies": f"{close}group/policies/?{group}",
    }
    for what, path in pages.items():
        show(f"  {what}", f"{1000 * seconds(lambda path=path: site.page(path), 5):.0f} ms")


def measure(size: int, closes: int) -> None:
    compile_loops()
    with postgres() as server:
        for name, database in (("SQLite", None), ("PostgreSQL", server)):
            with running(database) as site:
                show(f"Closing under PSAK 117, {name}, {size:,}", "")
                _pages(site, _chain(site, size, closes))
