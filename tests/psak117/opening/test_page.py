"""The opening's guided page."""

import pytest
from django.urls import reverse

from reserves.models import Close, Job, Opening, Series
from tests.psak117.company_chain import (
    DECEMBER,
    MARCH,
    OCTOBER,
    REQUEST,
    SEPTEMBER,
    closed_company,
    opened_company,
    sign,
    valuation_of,
    valued_company,
)
from tests.psak117.opening.steps import (
    HEADER,
    as_file,
    confirm,
    download,
    groups_in,
    load,
    measured_company,
    opening_liabilities,
    rows_in,
)
from tests.stored import BASIS, csv_file, figures_of, form_values, month, text_of, work

POLICY = ["policy_id,product,age,sex,sum_assured,term,issue_date", "1,endowment,30,M,100000000,20,2020-01-31"]


def page(client):
    return client.get(reverse("psak117_opening", args=[Series.objects.get().pk]))


def open_at(client, valuation, **more):
    url = reverse("open_series", args=[valuation.portfolio.series_id])
    return client.post(url, {"valuation": valuation.pk, **more}, follow=True)


def choose(client, **changes):
    sent = form_values(page(client).context["choices"]) | changes
    return client.post(Opening.objects.get().get_absolute_url(), sent, follow=True)


def test_a_series_is_opened_and_its_portfolios_are_measured(actuary, viewer):
    september = valued_company()[SEPTEMBER]
    assert "Ask an actuary" in text_of(page(viewer))
    waiting = open_at(actuary, september)
    assert waiting.context["job"].is_active
    assert actuary.get(reverse("download_opening_groups", args=[Opening.objects.get().pk])).status_code == 409
    work()
    shown = page(actuary)
    assert "their statements are unfit to publish" in text_of(shown)
    table, expected = shown.context["portfolios"], opening_liabilities()
    rows = {name: dict(zip(table.headers[1:], cells, strict=True)) for name, cells in figures_of(table).items()}
    assert (rows["Savings"]["Plans"], rows["GTL"]["PSAK 117 model"]) == ("DWI, ROP", "Premium allocation")
    unlisted = sum(amount for name, amount in expected.items() if name.startswith("JW/") and name.endswith("/opening"))
    assert rows["JW"]["Fulfilment cash flows"] == pytest.approx(unlisted, abs=0.1)
    assert rows["Total"]["Policies"] == september.figures.policies


def test_the_page_says_why_a_valuation_cannot_open_the_series(actuary):
    without = month(POLICY, "2026-07-31")
    assert "the basis has none. Give its assumptions" in text_of(page(actuary))
    assert "Open the series" not in text_of(page(actuary))
    month(POLICY, "2026-08-31", BASIS | {"best_estimate": {"discount": 0.06, "timing": "yearly"}})
    fit = month(POLICY, "2026-09-30", BASIS | {"best_estimate": {"discount": 0.06}})
    shown = page(actuary)
    assert "It cannot open at 31 Aug 2026 . PSAK 117 needs monthly timing" in text_of(shown)
    assert list(shown.context["valuation_form"].offered) == [fit.pk]
    assert (open_at(actuary, without).status_code, Opening.objects.count()) == (409, 0)

    open_at(actuary, fit)
    work()
    book = download(actuary, opening := Opening.objects.get())
    assert rows_in(book)["Endowment to 2023"]["Plans"] == "Endowment"
    assert "Every policy in force is in a group" in text_of(load(actuary, opening, as_file(book)))


def test_a_fair_value_shows_the_csm_or_loss_that_it_gives(viewer):
    measured_company()
    table = page(viewer).context["groups"]
    row = dict(zip(table.headers[1:], figures_of(table)["Old whole life"], strict=True))
    assert (row["CSM"] or 0) - (row["Loss component"] or 0) == pytest.approx(900e6 - row["Fulfilment cash flows"])


def test_the_choices_are_checked_and_saved(actuary):
    measured_company()
    for name, typed, cause in (
        ("cushion", "-1", "from 0 to 100"),
        ("confidence", "0.75", "type 75"),
        ("confidence", "100", "below 100%"),
    ):
        assert cause in choose(actuary, **{name: typed}).context["choices"].errors[name][0]
    choose(actuary, discount_units="on", cushion="1,5", confidence="75", oci=["Savings", "ANU"])
    opening = Opening.objects.get()
    assert (opening.discount_units, opening.cushion, opening.confidence) == (True, 1.5, 0.75)
    assert (sorted(opening.oci), opening.groups) == (["ANU", "Savings"], REQUEST["opening"])


def test_a_change_makes_drafts_stale_and_a_signature_fixes_everything(actuary):
    opening = closed_company()
    assert "makes every draft close stale" in text_of(page(actuary))
    assert "now stale" not in text_of(choose(actuary))
    sent = form_values(page(actuary).context["choices"])

    sign(OCTOBER)
    fixed = page(actuary)
    assert "Cushion 2 times the risk adjustment" in text_of(fixed)
    assert [word for word in ("Save the choices", "Remove the", "Move the", "Preview") if word in text_of(fixed)] == []
    assert "is signed, which fixes" in text_of(actuary.post(opening.get_absolute_url(), sent | {"cushion": "3"}))
    refused = (
        load(actuary, opening, csv_file(HEADER, "New,DWI,2010,2023")),
        open_at(actuary, valuation_of(DECEMBER), confirmed="yes"),
        actuary.post(reverse("remove_opening", args=[opening.pk])),
    )
    assert [one.status_code for one in refused] == [409] * 3
    assert "Old savings" in rows_in(download(actuary, opening))


def test_moving_the_opening_asks_before_it_deletes_a_close(actuary):
    closed_company()
    assert "now stale" in text_of(choose(actuary, cushion="3"))
    assert "are deleted: 31 Oct 2026, 31 Dec 2026." in text_of(open_at(actuary, valuation_of(DECEMBER)))
    assert Opening.objects.get().date == SEPTEMBER
    assert "The groups keep their amounts" in text_of(open_at(actuary, valuation_of(DECEMBER), confirmed="yes"))
    assert list(Close.objects.values_list("date", flat=True)) == [DECEMBER, MARCH]


def test_groups_that_no_longer_fit_can_be_downloaded_and_corrected(actuary):
    opening = opened_company()
    open_at(actuary, valuation_of(MARCH))
    late = {"group": "Late", "plans": ["JW"], "issued": [2027, 2027]}
    Opening.objects.update(groups=[*REQUEST["opening"], late])
    open_at(actuary, valuation_of(SEPTEMBER))
    work()
    assert "Late: An opening group holds policies issued by" in text_of(page(actuary))
    book = download(actuary, opening)
    book.worksheets[0].delete_rows(5)
    assert load(actuary, opening, as_file(book)).context["preview"].removed == ["Late"]


def test_removing_the_opening_leaves_the_series_as_it_was(actuary):
    url = reverse("remove_opening", args=[closed_company().pk])
    assert "which number 3" in text_of(actuary.get(url))
    assert "The opening was removed" in text_of(actuary.post(url, follow=True))
    assert (Close.objects.count(), Job.objects.filter(kind="close").count()) == (0, 0)
    assert "Open the series" in text_of(page(actuary))


def test_a_measurement_that_is_refused_says_why_on_the_page(actuary):
    basis = BASIS | {"best_estimate": {"discount": 0.06}, "psak117": {"model": "premium_allocation"}}
    open_at(actuary, month(POLICY, "2026-09-30", basis))
    work()
    shown = text_of(page(actuary))
    assert ("a year or less" in shown, "Remove the opening" in shown) == (True, True)


def test_codes_with_commas_and_markup_stay_whole(actuary):
    plans = {code: {"basis": {"psak117": {"portfolio": "<b>=P"}}} for code in ("A", "B, C", "<i>")}
    lines = [f"{POLICY[0]},plan", f'{POLICY[1]},"B, C"']
    open_at(actuary, month(lines, "2026-09-30", BASIS | {"best_estimate": {"discount": 0.06}, "plans": plans}))
    work()
    opening = Opening.objects.get()
    preview = load(actuary, opening, as_file(download(actuary, opening)))
    assert groups_in(preview)[0] == {"group": "<b>=P to 2023", "plans": ["<i>", "A", "B, C"], "issued": [1900, 2023]}
    assert b"<b>=P" not in preview.content + confirm(actuary, opening, preview).content
