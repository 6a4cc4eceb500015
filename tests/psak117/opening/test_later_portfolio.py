"""Other comprehensive income for a portfolio that is first sold after the opening."""

import datetime

import pytest

from cadangan.problems import InputError
from cadangan.psak117.statements import Accounts
from reserves.models import Opening
from reserves.psak117.chain import stored
from reserves.psak117.chain.links import Chain
from reserves.psak117.chain.services import closes, openings
from tests import company
from tests.movement.stored_company import company_lines, extract, valued
from tests.psak117.company_chain import MARCH, close_of, closed_company, committed, sign
from tests.psak117.opening.test_page import choose, page
from tests.stored import save_basis, text_of

APRIL, MAY = datetime.date(2027, 4, 30), datetime.date(2027, 5, 31)


def sell_a_new_plan(date, rate):
    """Values March's policies at a later date, with one more of a plan that is a portfolio of its own."""
    basis = company.basis_json(MARCH.isoformat())
    basis["plans"]["BARU"] = {"policy": {"product": "endowment", "term": 10}, "basis": {}}
    basis["best_estimate"]["discount"] = rate
    save_basis(basis)
    header, *rows = company_lines(MARCH.isoformat())
    new = {"policy_id": "90001", "plan": "BARU", "age": "30", "sex": "F", "sum_assured": "100000000", "count": "1"}
    new |= {"status": "in_force", "annual_premium": "9000000", "issue_date": "2027-04-10"}
    row = ",".join(new.get(name, "") for name in header.split(","))
    valued(extract([header, *rows, row], date.isoformat()), basis)


def offered(client):
    return [name for name, _label in page(client).context["choices"].fields["oci"].choices]


def test_a_new_portfolio_chooses_until_it_is_in_a_signed_close(actuary, viewer):
    opening = committed(openings.save_opening, closed_company(), "actuary", oci=["Savings"])
    sell_a_new_plan(APRIL, 0.06)
    sell_a_new_plan(MAY, 0.05)
    assert {"BARU", "Savings"} <= {*offered(actuary)}
    committed(closes.close, opening, APRIL, "actuary")
    sign(MARCH)
    signed = close_of(MARCH)
    assert offered(actuary) == ["BARU"]
    assert "Save the choices" not in text_of(page(viewer))

    shown = text_of(choose(actuary, oci=["BARU"]))
    assert "draft closes are now stale" in shown
    assert "no plan is in yet" not in shown
    assert Opening.objects.get().oci == ["Savings", "BARU"]
    assert [link.status for link in Chain(Opening.objects.get()).closes] == ["current"] * 3 + ["stale"]
    committed(closes.close, opening, MAY, "actuary")
    assert (close_of(MARCH).edition, close_of(MARCH).summary) == (signed.edition, signed.summary)
    assert "BARU" not in text_of(actuary.get(signed.get_absolute_url()))
    may = stored.summary_of(close_of(MAY))
    moved = sum(one.lines["rate_changes"] for one in stored.groups_of(close_of(MAY)) if one.group.portfolio == "BARU")
    assert moved > 0  # the liability rises as the rate falls
    assert Accounts([may]).value("profit.oci.amount", "BARU") == pytest.approx(-moved)

    for refused in ({"oci": ["BARU"]}, {"oci": ["Savings", "BARU", "jw"]}, {"oci": ["Savings"], "cushion": 3}):
        with pytest.raises(InputError, match="is signed, which fixes"):
            openings.save_opening(opening, "actuary", **refused)
    sign(APRIL)
    assert offered(actuary) == []
    with pytest.raises(InputError, match="is signed, which fixes"):
        openings.save_opening(opening, "actuary", oci=["Savings"])
