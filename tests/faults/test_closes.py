"""A chain of PSAK 117 closes on real servers: under a killed worker, two people at once, and a backup."""

import csv
import io
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests import company
from tests.faults.conftest import query
from tests.installation import migrated_installation
from tests.meddling import STALLED
from tests.psak117.chain.steps import assert_same_lines
from tests.psak117.company_chain import REQUEST, expected_lines
from tests.servers import wait_for

SEPTEMBER, OCTOBER, DECEMBER, MARCH = company.DATES
CLOSES = "psak117/closes/"


def open_company(site, months=4):
    """Values the company's first months and opens it. Returns the opening's id, and the valuations' ids by date."""
    # Without a stored plan of that code, an import would take AJK for the name of a product.
    site.api("POST", "bases/", json={"name": "Plans", "assumptions": company.basis_json(SEPTEMBER)})
    valuations = {}
    for period in REQUEST["periods"][:months]:
        date = period["date"]
        file = ("book.csv", (company.FOLDER / period["portfolio"]).read_bytes())
        sent = site.api("POST", "portfolios/", files={"file": file}, data={"series": "Book", "extract_date": date})
        site.finished("portfolios", sent["id"])
        pk = valuations[date] = site.start_valuation(sent["id"], company.basis_json(date), date)
        site.finished("valuations", pk)
        if date != SEPTEMBER:
            wait_for(lambda pk=pk: site.api("GET", f"valuations/{pk}/roll-forward/")["lines"], "the roll-forward", 120)
        if "ledger" in period:
            site.api("PUT", f"valuations/{pk}/ledger/", json={"totals": period["ledger"]})
    opening = {"series": "Book", "date": SEPTEMBER, "opening": REQUEST["opening"]}
    return site.api("POST", "psak117/openings/", json=opening)["id"], valuations


def close(site, opening, date):
    return site.api("POST", CLOSES, json={"opening": opening, "date": date})["id"]


def closes(site):
    return site.api("GET", CLOSES)["results"]


def finish(site):
    wait_for(lambda: not any(one["status"] in ("waiting", "running") for one in closes(site)), "the closes", 120)
    assert [one["why"] for one in closes(site) if one["status"] != "current"] == []


def preparing(site, pk):
    """Reads the checks, and returns what signs the close and gives the answer's status."""
    review = site.api("GET", path := f"{CLOSES}{pk}/sign-off/")
    body = {"stage": "prepared", "acknowledged": [check["key"] for check in review["checks"]]}
    return lambda: site.session.post(f"{site.url}/api/v1/{path}", json=body).status_code


def assert_as_summed_directly(site):
    files = (site.api("GET", f"{CLOSES}{one['id']}/groups/?format=csv").decode("utf-8-sig") for one in closes(site))
    rows = (row for file in files for row in csv.DictReader(io.StringIO(file)))
    found = {(row["date"], row["group"], row["line"]): float(row["amount"]) for row in rows}
    assert_same_lines(found, expected_lines())


def test_the_dates_go_on_in_order_after_a_worker_is_killed_in_one_of_them(cluster):
    doomed = cluster.worker(fault="stall-close")
    opening, _valuations = open_company(cluster)
    for date in (OCTOBER, DECEMBER, MARCH):
        close(cluster, opening, date)
    wait_for(lambda: STALLED in doomed.log.read_text(), "the worker to stall", 120)
    doomed.kill()
    assert [one["status"] for one in closes(cluster)] == ["current", "running", "waiting"]
    cluster.worker()
    finish(cluster)
    assert_as_summed_directly(cluster)
    of_december = f"close_id = (SELECT id FROM reserves_close WHERE date = '{DECEMBER}')"
    assert query(cluster, f"SELECT index FROM reserves_closepart WHERE {of_december}") == [0]


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_two_people_at_once_get_one_close_and_one_signature(request, tmp_path, database):
    postgres = request.getfixturevalue("postgres") if database == "postgresql" else None
    with migrated_installation(tmp_path, postgres) as site, ThreadPoolExecutor(2) as both:
        site.serve()
        opening, valuations = open_company(site.create_account(), months=2)
        (pk,) = set(both.map(lambda _person: close(site, opening, OCTOBER), range(2)))
        finish(site)
        prepare, reopening = preparing(site, pk), {"stage": "draft", "comment": "Again"}
        assert sorted(both.map(lambda _person: prepare(), range(2))) == [200, 409]
        site.api("POST", f"{CLOSES}{pk}/sign-off/", json=reopening)

        ledger = f"{site.url}/api/v1/valuations/{valuations[OCTOBER]}/ledger/"
        for number, delay in enumerate((-0.02, 0, 0.01, 0.03)):
            prepare = preparing(site, pk)
            signature = both.submit(lambda prepare=prepare, delay=delay: time.sleep(max(-delay, 0)) or prepare())
            time.sleep(max(delay, 0))
            entry = site.session.put(ledger, json={"totals": {"JW": {"expenses": 1e6 + number}}})
            outcome = signature.result(), entry.status_code, closes(site)[0]["status"]
            assert outcome in ((200, 409, "current"), (409, 200, "stale"))
            if signature.result() == 200:
                site.api("POST", f"{CLOSES}{pk}/sign-off/", json=reopening)
            assert set(both.map(lambda _person: close(site, opening, OCTOBER), range(2))) == {pk}
            finish(site)


@pytest.mark.parametrize("is_from_sqlite", [True, False])
def test_a_chain_is_restored_on_the_other_database_and_goes_on(tmp_path, postgres, is_from_sqlite):
    source, target = (None, postgres) if is_from_sqlite else (postgres, None)
    with migrated_installation(tmp_path / "old", source) as old:
        old.serve()
        opening, valuations = open_company(old.create_account())
        october, december = (close(old, opening, date) for date in (OCTOBER, DECEMBER))
        finish(old)
        assert preparing(old, october)() == 200
        paths = [f"{CLOSES}{pk}/{part}/" for pk in (october, december) for part in ("statements", "groups", "sign-off")]
        before = [old.api("GET", path) for path in paths]
        assert old.run("manage", "backup", tmp_path / "backup.zip").returncode == 0
    with migrated_installation(tmp_path / "new", target) as new:
        assert new.run("manage", "restore", tmp_path / "backup.zip").returncode == 0
        new.serve()
        new.sign_in()
        assert [(one["status"], one["stage"]) for one in closes(new)] == [("current", "prepared"), ("current", "draft")]
        assert [new.api("GET", path) for path in paths] == before
        assert new.session.delete(f"{new.url}/api/v1/valuations/{valuations[SEPTEMBER]}/").status_code == 409
        close(new, opening, MARCH)
        finish(new)
        assert_as_summed_directly(new)
