"""Work that a release left queued or half done finishes after the upgrade."""

import csv
import io

import celery
import pandas as pd
import psycopg
import pytest

import cadangan
from tests import months
from tests.installation import Installation
from tests.reference import DATA, assert_matches_sample, sample_total
from tests.servers import wait_for

BACKUPS = sorted((DATA / "releases").glob("unfinished-jobs-*.zip"))


def assert_all_finish(site):
    site.sign_in()
    assert site.finished("portfolios", 2)["reading"]["good_rows"] == 15
    totals = site.finished("valuations", 3)["totals"]["methods"]
    assert all(totals[method]["reserve"] == sample_total(method) for method in cadangan.METHODS)
    assert_matches_sample(csv.DictReader(site.results(3).decode().splitlines()))
    parts = {"cash-flows": "run-off-reserves", "sensitivities": "Mortality +10%", "record": "Every figure is the same"}
    wait_for(lambda: all(part in site.page(f"/valuations/2/{tab}/") for tab, part in parts.items()), "the analyses")
    assert "Rows: 15." in site.page("/valuations/3/policies/?state=in_force")

    wait_for(lambda: "Change by method" in site.page("/valuations/2/compare/1/"), "the comparison")
    before, after = (pd.read_csv(io.BytesIO(site.results(pk))) for pk in (1, 2))
    in_both = (before.state == "in_force") & (after.state == "in_force")
    page = site.page("/valuations/2/compare/1/")
    assert f"<dt>Policies in both</dt><dd>{in_both.sum()}</dd>" in page
    assert f"{(after.net_level - before.net_level)[in_both].sum():,.2f}" in page
    script = "print(Job.objects.exclude(status='done').count(), ExportPart.objects.count())"
    wait_for(lambda: site.run("manage", "shell", "-v0", "-c", script).stdout.split() == ["0", "1"], "every job")


def assert_the_book_s_october_finishes(site):
    resumed, released = (pd.json_normalize(site.finished("valuations", pk)["totals"]) for pk in (6, 5))
    # Another processor wrote the backup, and processors differ in the last bit of a power or a logarithm.
    pd.testing.assert_frame_equal(resumed, released, check_like=True, rtol=0, atol=1e-4)
    assert "Medan" in site.page("/valuations/6/?by=column1")
    amounts = {line["step"]: line["amount"] for line in site.api("GET", "valuations/5/movement/")["lines"]}
    derived = months.expected(months.policies(11, 60)).groupby("step").amount.sum()
    assert amounts == pytest.approx(derived.reindex(amounts, fill_value=0).to_dict(), abs=1e-4)


def assert_october_is_exactly_the_release_s_chunk_and_two_from_here(site):
    repeating = """
from reserves.valuations.services import repeat
whole = Valuation.objects.get(pk=5)
print(repeat(whole, whole.date, "actuary", skip_invalid=whole.skip_invalid, key="again").pk)
"""
    again = site.finished("valuations", int(site.run("manage", "shell", "-v0", "-c", repeating).stdout))["id"]
    adding = f"""
from cadangan.portfolio.totals import Totals, add_up
chunks = [Chunk.objects.get(valuation=pk, index=index).totals for index, pk in enumerate((5, {again}, {again}))]
expected, found = add_up(chunks), Valuation.objects.get(pk=6)
expected["breakdowns"] = {{name: expected["breakdowns"][name] for name in found.totals["breakdowns"]}}
print(found.figures == Totals.from_json(expected))
"""
    done = site.run("manage", "shell", "-v0", "-c", adding)
    assert done.stdout.strip() == "True", done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("backup", BACKUPS, ids=lambda path: path.stem)
def test_in_the_server_s_own_threads(installation, backup):
    assert installation.run("manage", "restore", backup).returncode == 0
    installation.serve(CADANGAN_LEASE_SECONDS="3")
    assert_all_finish(installation)
    if backup != BACKUPS[0]:  # release 1.0 had no series
        assert_the_book_s_october_finishes(installation)
        assert_october_is_exactly_the_release_s_chunk_and_two_from_here(installation)


def test_with_the_old_release_s_messages_still_in_redis(tmp_path, postgres, redis):
    url = postgres.new_database()
    with Installation(tmp_path, DATABASE_URL=url, REDIS_URL=redis.url, CADANGAN_LEASE_SECONDS="3") as site:
        assert site.run("manage", "restore", BACKUPS[0]).returncode == 0
        with psycopg.connect(url) as database, celery.Celery(broker=redis.url, set_as_current=False) as old:
            for (step,) in database.execute("SELECT id FROM reserves_step"):
                old.send_task("cadangan.run_step", (step,), queue="cadangan")
        site.serve()
        worker = site.worker()
        assert_all_finish(site)
        assert "unregistered task" not in worker.log.read_text()
