"""Opening a series through the API."""

import pytest

from reserves.models import Opening
from tests.api.test_api import fields_of
from tests.psak117.company_chain import OCTOBER, REQUEST, closed_company, sign, valued_company
from tests.psak117.opening.steps import HEADER, as_file, measured_company, opening_liabilities
from tests.stored import csv_file, work, workbook_at

OPENINGS = "/api/v1/psak117/openings/"
NEW = {"series": " book", "date": "2026-09-30", "opening": REQUEST["opening"]}


def send(method, url, data):
    return method(url, data, content_type="application/json")


def test_the_commands_opening_opens_a_series_and_gives_its_values(actuary):
    valued_company()
    choices = {"cushion": 3, "other_comprehensive_income": ["Savings", "Svings"], "confidence_level": 0.8}
    created = send(actuary.post, OPENINGS, NEW | choices)
    url = f"{OPENINGS}{created.json()['id']}/"
    assert (created.status_code, created.json()["status"]) == (201, "running")
    assert actuary.get(f"{url}values/").status_code == send(actuary.post, OPENINGS, NEW).status_code == 409
    work()
    (listed,) = actuary.get(OPENINGS, {"series": "Book"}).json()["results"]
    assert listed == actuary.get(url).json()
    assert listed == listed | choices | {"opening": REQUEST["opening"], "status": "current", "is_fixed": False}

    values, expected = actuary.get(f"{url}values/").json(), opening_liabilities()
    found = {one["group"]: one["values"]["liability"] for one in values["groups"]}
    found |= {f"{one['portfolio']}/{one['year']}/opening": one["values"]["liability"] for one in values["unlisted"]}
    assert found == pytest.approx({name: expected[name] for name in found}, abs=0.02)
    assert "no plan is in yet: Svings" in values["warnings"][-1]
    send(actuary.patch, url, {"opening": REQUEST["opening"] + values["proposed"]})
    assert actuary.get(f"{url}values/").json()["unlisted"] == []
    assert (actuary.delete(url).status_code, Opening.objects.count()) == (204, 0)


def test_a_refused_request_stores_nothing(actuary):
    valued_company()
    both = REQUEST["opening"][0] | {"loss": 1}
    for changes, fields in (
        ({"series": "Other"}, ["series"]),
        ({"date": "2026-08-31"}, ["date"]),
        ({"currency": "USD"}, ["date"]),
        ({"groups": []}, ["groups"]),
        ({"opening": {}}, ["opening"]),
        ({"opening": [both], "confidence_level": 75}, ["loss", "confidence_level"]),
    ):
        assert fields_of(send(actuary.post, OPENINGS, NEW | changes)) == fields
    assert not Opening.objects.exists()


def test_a_change_is_whole_or_nothing_and_is_refused_once_a_close_is_signed(actuary):
    url = f"{OPENINGS}{closed_company().pk}/"
    assert fields_of(send(actuary.patch, url, {"date": "2026-12-31", "cushion": -1})) == ["cushion"]
    assert (Opening.objects.get().closes.count(), actuary.get(url).json()["stale_closes"]) == (4, [])
    sign(OCTOBER)
    assert send(actuary.patch, url, {"cushion": 1}).status_code == actuary.delete(url).status_code == 409


def test_moving_the_opening_names_the_closes_that_are_stale(actuary):
    moved = send(actuary.patch, f"{OPENINGS}{closed_company().pk}/", {"date": "2026-12-31", "cushion": 1}).json()
    assert (moved["date"], moved["cushion"], moved["stale_closes"]) == ("2026-12-31", 1, ["2027-03-31"])


def test_the_sheet_is_downloaded_previewed_and_loaded(actuary):
    url = f"{OPENINGS}{measured_company().pk}/sheet/"
    book = workbook_at(actuary, url)
    book.worksheets[0]["L2"] = 5
    preview = actuary.post(url, {"file": as_file(book), "preview": "true"}).json()
    assert preview["changes"] == [{"group": "Old savings", "column": "CSM", "was": "200,000,000.00", "now": "5.00"}]
    assert (preview["unlisted"], Opening.objects.get().groups) == ([], REQUEST["opening"])
    assert actuary.post(url, {"file": as_file(book)}).json()["opening"] == Opening.objects.get().groups
    assert Opening.objects.get().groups == preview["opening"]
    (error,) = actuary.post(url, {"file": csv_file(f"{HEADER},CSM", "A,DWI,2010,2023,-5")}).json()["errors"]
    assert (error["row"], error["column"], error["value"]) == (2, "CSM", "-5")


def test_a_cancelled_measurement_is_resumed(actuary):
    valued_company()
    url = f"{OPENINGS}{send(actuary.post, OPENINGS, NEW).json()['id']}/"
    actuary.post(f"/jobs/{Opening.objects.get().closes.get().job_id}/cancel/")
    assert actuary.get(url).json()["status"] == "failed"
    assert actuary.post(f"{url}retry/").json()["status"] == "running"
    work()
    assert actuary.get(url).json()["status"] == "current"
