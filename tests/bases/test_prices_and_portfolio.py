"""The date of the expenses and the PSAK 117 portfolio, in a basis's forms, spreadsheet and record."""

import pytest

from accounts.models import Event
from reserves.valuations.differences import basis_differences
from tests.bases.test_plan_sheet_round_trip import as_file, assert_loads_back, confirm, download, load
from tests.stored import BASIS, HEADER, csv_file, form_values, import_portfolio, save_basis, text_of, value

INFLATED = BASIS | {"best_estimate": {"discount": 0.05, "inflation": 0.04}}
OWN = {"best_estimate": {"discount": 0.06, "expenses_date": "2026-03-31"}, "psak117": {"portfolio": "007"}}
MODEL = {"model": "premium_allocation"}


def edit(client, url, **changes):
    return client.post(url, form_values(client.get(url).context["form"]) | changes, follow=True)


def test_the_forms_store_both_and_keep_the_model(actuary):
    basis = save_basis(INFLATED | {"psak117": MODEL, "plans": {"A": {"basis": {"psak117": MODEL}}}})
    url = basis.get_absolute_url()
    assert "Give the date of the expenses" in text_of(edit(actuary, url))
    saved = edit(actuary, url, expenses_date="2026-06-30", psak117_portfolio=" Group ")
    assert "Give the date of the expenses" not in text_of(saved)
    assert "PSAK 117 portfolio: – → Group" in Event.objects.first().details
    assert "Inherited: 30 Jun 2026" in text_of(actuary.get(f"{url}plans/edit/?plan=A"))
    edit(actuary, f"{url}plans/edit/?plan=A", psak117_portfolio="Credit")
    basis.refresh_from_db()
    assert basis.assumptions["best_estimate"]["expenses_date"] == "2026-06-30"
    assert basis.assumptions["psak117"] == MODEL | {"portfolio": "Group"}
    assert basis.plans_json["A"]["basis"] == {"psak117": MODEL | {"portfolio": "Credit"}}
    assert "psak117_portfolio" in edit(actuary, url, psak117_portfolio="x" * 61).context["form"].errors


def test_the_spreadsheet_carries_both_and_keeps_the_model(actuary):
    assert_loads_back(actuary, {"A": {"basis": OWN}})
    basis = save_basis(INFLATED | {"plans": {"A": {"basis": {"psak117": MODEL}}}})
    assert load(actuary, basis, as_file(download(actuary, basis))).context["changes"] == []
    preview = load(actuary, basis, csv_file("code,expenses_date,psak117_portfolio", "A,30 Juni 2026,Group"))
    assert confirm(actuary, basis, preview)["A"]["basis"] == {
        "best_estimate": {"expenses_date": "2026-06-30"},
        "psak117": MODEL | {"portfolio": "Group"},
    }


def test_the_forms_set_the_model_and_refuse_two_in_one_portfolio(actuary):
    together = {"basis": {"psak117": {"portfolio": "Group"}}}
    basis = save_basis(INFLATED | {"plans": {"A": {}, "B": together, "C": together}})
    url = basis.get_absolute_url()
    edit(actuary, url, psak117_model="premium_allocation")
    assert "PSAK 117 model: – → Premium allocation" in Event.objects.first().details
    assert "Inherited: Premium allocation" in text_of(actuary.get(f"{url}plans/edit/?plan=A"))
    edit(actuary, f"{url}plans/edit/?plan=A", psak117_model="general")
    refused = edit(actuary, f"{url}plans/edit/?plan=B", psak117_model="general")
    assert "must share a model" in refused.context["form"].errors["psak117_model"][0]
    basis.refresh_from_db()
    assert basis.assumptions["psak117"] == MODEL
    assert basis.plans_json == {"A": {"basis": {"psak117": {"model": "general"}}}, "B": together, "C": together}


def test_the_spreadsheet_sets_the_model_of_a_whole_portfolio(actuary):
    assert_loads_back(actuary, {"A": {"basis": {"psak117": MODEL}}})
    basis, header = save_basis(INFLATED), "code,psak117_portfolio,psak117_model"
    assert "must share a model" in text_of(load(actuary, basis, csv_file(header, "A,G,Premium allocation", "B,G,")))
    preview = load(actuary, basis, csv_file(header, "A,G,Premium allocation", "B,G,premium_allocation"))
    assert [plan["basis"]["psak117"] for plan in confirm(actuary, basis, preview).values()] == [
        MODEL | {"portfolio": "G"}
    ] * 2


@pytest.mark.parametrize(("cell", "cause"), [("01/02/2026", "day first or month first"), ("soon", "not a date")])
def test_a_doubtful_date_in_the_spreadsheet_is_refused(actuary, cell, cause):
    assert cause in text_of(load(actuary, save_basis(INFLATED), csv_file("code,expenses_date", f"A,{cell}")))


def test_two_valuations_name_them_as_differences(db):
    portfolio = import_portfolio(HEADER, "1,,term,30,M,100000000,20,2020-01-31")
    before, after = (value(portfolio, BASIS | own) for own in ({"best_estimate": {"discount": 0.06}}, OWN))
    assert basis_differences(before, after) == [
        ("Date of the expenses", "–", "31 Mar 2026"),
        ("PSAK 117 portfolio", "–", "007"),
    ]


def test_the_calculator_has_neither(stranger):
    page = stranger.get("/").content.decode()
    assert ("expenses_date" in page, "psak117" in page) == (False, False)
