"""Every route, as each role and as a stranger. A route that is not listed here fails the test."""

import re

import pytest
from django.contrib.contenttypes.models import ContentType
from django.db import transaction
from django.urls import URLResolver, get_resolver

from accounts import services
from accounts.models import Event
from mortality.models import MortalityTable, TableUpload
from reserves.comparison.services import compare
from reserves.models import Basis, Series
from tests.experience.studies import study_of, two_year_ends
from tests.stored import store_curve, value_sample, work

ANYONE = {"stranger", "viewer", "actuary", "editor", "administrator"}
PUBLIC = set(ANYONE)  # until the setting closes the calculator
TEAM = ANYONE - {"stranger"}
ACTUARY, EDITOR, ADMINISTRATOR = {"actuary", "administrator"}, {"editor", "administrator"}, {"administrator"}
CURVE_KEEPERS = ACTUARY | EDITOR
TABLES = "/admin/mortality/mortalitytable/"

# Who may GET, and who may use the other methods.
ROUTES = {
    "/": (PUBLIC, PUBLIC),
    "/tables/": (PUBLIC, PUBLIC),
    "/laws/": (PUBLIC, PUBLIC),
    "/tables/{table}/": (PUBLIC, PUBLIC),
    "/tables/{table}/fit/": (PUBLIC, PUBLIC),
    "/tables/{table}/fit/store/1/": (EDITOR, EDITOR),
    "/tables/{table}/history/": (PUBLIC, PUBLIC),
    **{f"/curves/{path}": (TEAM, TEAM) for path in ("", "{curve}/", "{curve}/history/")},
    **{
        f"/curves/{path}/": (CURVE_KEEPERS, CURVE_KEEPERS)
        for path in ("new", "new/{upload}", "{curve}/edit", "{curve}/history/1/restore", "{curve}/delete")
    },
    **{f"/api/v1/curves/{path}": (TEAM, CURVE_KEEPERS) for path in ("", "{curve}/")},
    **{f"/admin/mortality/yieldcurve/{path}": (EDITOR, EDITOR) for path in ("", "add/", "{curve_id}/change/")},
    "/healthz": (ANYONE, ANYONE),
    "/table-workbook/": (PUBLIC, PUBLIC),
    "/language/": (ANYONE, ANYONE),
    "/accounts/login/": (ANYONE, ANYONE),
    "/accounts/first/used/": (ANYONE, ANYONE),
    "/accounts/": (TEAM, TEAM),
    "/accounts/logout/": (TEAM, TEAM),
    "/accounts/password/": (TEAM, TEAM),
    "/accounts/tokens/{token}/revoke/": (TEAM, TEAM),
    "/bases/": (TEAM, TEAM),
    "/bases/new/": (ACTUARY, ACTUARY),
    "/bases/{basis}/": (TEAM, ACTUARY),
    "/bases/load/": (ACTUARY, ACTUARY),
    "/bases/{basis}/copy/": (ACTUARY, ACTUARY),
    "/bases/{basis}/download/": (TEAM, TEAM),
    "/bases/{basis}/delete/": (ACTUARY, ACTUARY),
    "/bases/{basis}/plans/edit/": (TEAM, ACTUARY),
    "/bases/{basis}/plans/tariff/": (TEAM, TEAM),
    "/bases/{basis}/plans/rate-book/": (TEAM, TEAM),
    "/bases/{basis}/plans/rate-book/cell/": (TEAM, TEAM),
    "/bases/{basis}/plans/download/": (TEAM, TEAM),
    **{f"/bases/{{basis}}/plans/{action}/": (ACTUARY, ACTUARY) for action in ("new", "delete", "load")},
    "/portfolios/sample-insurer/": (ACTUARY, ACTUARY),
    "/portfolios/sample-insurer/1/": (TEAM, TEAM),
    "/portfolios/": (TEAM, TEAM),
    "/portfolios/template/": (TEAM, TEAM),
    "/portfolios/upload/": (ACTUARY, ACTUARY),
    "/portfolios/sample/": (ACTUARY, ACTUARY),
    "/portfolios/{portfolio}/": (TEAM, ACTUARY),
    "/portfolios/{portfolio}/confirm/{job}/": (ACTUARY, ACTUARY),
    "/portfolios/{portfolio}/bad-rows/": (TEAM, TEAM),
    "/portfolios/{portfolio}/answers/": (TEAM, TEAM),
    "/portfolios/{portfolio}/series/": (ACTUARY, ACTUARY),
    "/portfolios/{portfolio}/replace/": (ACTUARY, ACTUARY),
    "/portfolios/{portfolio}/as-before/": (ACTUARY, ACTUARY),
    "/portfolios/{portfolio}/delete/": (ACTUARY, ACTUARY),
    **{
        f"/series/{path}": (TEAM, TEAM)
        for path in ("", "{series}/", "{series}/progress/", "{series}/movement/", "checks/{valuation}/")
    },
    "/series/{series}/experience/": (TEAM, TEAM),
    "/series/{series}/experience/new/": (TEAM, ACTUARY),
    "/portfolios/{portfolio}/experience/": (TEAM, ACTUARY),
    **{f"/studies/{{study}}/{path}": (TEAM, TEAM) for path in ("", "exits/death/", "workbook/")},
    **{f"/studies/{{study}}/{action}/": (ACTUARY, ACTUARY) for action in ("adopt", "delete")},
    "/series/{series}/psak117/": (TEAM, TEAM),
    **{f"/psak117/openings/{{opening}}/{action}/": (ACTUARY, ACTUARY) for action in ("close", "close-again")},
    **{
        f"/psak117/closes/{{close}}/{path}": (TEAM, TEAM)
        for path in (
            "",
            "balance/",
            "reconciliations/",
            "csm/",
            "held/",
            "record/",
            "checks/became_onerous/",
            "workbook/",
        )
    },
    **{f"/psak117/closes/{{close}}/{action}/": (ACTUARY, ACTUARY) for action in ("sign-off", "reopen", "delete")},
    **{f"/psak117/closes/{{close}}/journal{end}": (TEAM, TEAM) for end in ("/", ".csv", ".xlsx")},
    "/psak117/openings/{opening}/accounts/": (ACTUARY, ACTUARY),
    **{
        f"/psak117/closes/{{close}}/{path}/": (TEAM, TEAM)
        for path in ("figure", "groups", "group", "group/history", "group/sets", "group/policies")
    },
    "/api/v1/psak117/openings/{opening}/accounts/": (TEAM, ACTUARY),
    "/api/v1/psak117/closes/": (TEAM, ACTUARY),
    **{
        f"/api/v1/psak117/closes/{{close}}/{path}": (TEAM, ACTUARY)
        for path in ("", "close-again/", "statements/", "figure/", "groups/", "group/", "workbook/", "sign-off/")
    },
    "/api/v1/psak117/closes/{close}/journal/": (TEAM, ACTUARY),
    "/api/v1/studies/": (TEAM, ACTUARY),
    **{
        f"/api/v1/studies/{{study}}/{path}": (TEAM, ACTUARY)
        for path in ("", "table/", "exits/", "workbook/", "proposal/", "adopt/", "cancel/", "retry/")
    },
    "/series/{series}/psak117/opening/": (TEAM, ACTUARY),
    "/series/{series}/psak117/opening/date/": (ACTUARY, ACTUARY),
    "/psak117/openings/1/groups.xlsx": (TEAM, TEAM),
    **{f"/psak117/openings/1/{action}/": (ACTUARY, ACTUARY) for action in ("load", "remove")},
    **{f"/api/v1/psak117/openings/{path}": (TEAM, ACTUARY) for path in ("", "1/", "1/values/", "1/sheet/", "1/retry/")},
    "/valuations/": (TEAM, TEAM),
    **{
        f"/valuations/{{valuation}}/{tab}": (TEAM, TEAM)
        for tab in ("", "methods/", "cash-flows/", "record/", "left-out/", "movement/death/", "not-valued/1/")
    },
    **{f"/valuations/{{valuation}}/{tab}/": (TEAM, ACTUARY) for tab in ("movement", "sensitivities")},
    "/valuations/{valuation}/roll-forward/claims/": (TEAM, TEAM),
    "/valuations/{valuation}/ledger/": (ACTUARY, ACTUARY),
    "/valuations/{valuation}/liability/": (TEAM, TEAM),
    "/valuations/{valuation}/liability/enter/": (ACTUARY, ACTUARY),
    **{
        f"/api/v1/valuations/{{valuation}}/{path}": (TEAM, ACTUARY)
        for path in ("roll-forward/", "roll-forward/policies/", "ledger/", "liability/")
    },
    **{f"/valuations/{{valuation}}/reinsurance/{path}": (TEAM, TEAM) for path in ("", "list/csv/", "rows/2/")},
    **{
        f"/api/v1/valuations/{{valuation}}/{path}": (TEAM, ACTUARY)
        for path in ("reinsurance/", "reinsurance/list/", "sensitivities/")
    },
    "/valuations/{valuation}/download/csv/": (TEAM, TEAM),
    "/valuations/{valuation}/cash-flows/csv/": (TEAM, TEAM),
    "/valuations/{valuation}/policies/": (TEAM, TEAM),
    "/valuations/{valuation}/policies/by-year/": (TEAM, TEAM),
    "/valuations/{valuation}/policies/0/0/": (TEAM, TEAM),
    "/valuations/{valuation}/compare/": (TEAM, ACTUARY),
    "/valuations/{valuation}/compare/{valuation}/": (TEAM, TEAM),
    **{
        f"/valuations/{{valuation}}/{action}/": (ACTUARY, ACTUARY)
        for action in ("new-date", "rerun", "delete", "lead", "sign-off", "reopen")
    },
    **{f"/jobs/{{job}}/{action}/": (ACTUARY, ACTUARY) for action in ("cancel", "retry")},
    "/api/v1/": (PUBLIC, PUBLIC),
    "/api/v1/schema/": (PUBLIC, PUBLIC),
    "/api/v1/calculations/": (TEAM, PUBLIC),
    "/api/v1/tables/": (PUBLIC, EDITOR),
    "/api/v1/tables/{table}/": (PUBLIC, EDITOR),
    "/api/v1/tokens/": (TEAM, ANYONE),
    "/api/v1/tokens/{token}/": (TEAM, TEAM),
    **{f"/api/v1/bases/{path}": (TEAM, ACTUARY) for path in ("", "{basis}/")},
    **{f"/api/v1/{kind}s/": (TEAM, ACTUARY) for kind in ("portfolio", "valuation")},
    **{
        f"/api/v1/portfolios/{{portfolio}}/{path}": (TEAM, ACTUARY)
        for path in ("", "read/", "confirm/", "replace/", "bad-rows/", "answers/", "cancel/", "retry/")
    },
    **{
        f"/api/v1/valuations/{{valuation}}/{path}": (TEAM, ACTUARY)
        for path in ("", "results/", "cash-flows/", "movement/", "movement/policies/", "sign-off/", "cancel/", "retry/")
    },
    **{f"/admin/{path}": (EDITOR, EDITOR) for path in ("", "login/", "logout/", "jsi18n/", "mortality/")},
    **{
        f"/admin/{path}": (EDITOR, EDITOR)
        for path in ("password_change/", "password_change/done/", "r/{kind}/{table_id}/")
    },
    "/admin/autocomplete/": (set(), set()),
    **{TABLES + path: (EDITOR, EDITOR) for path in ("", "add/", "import/", "import/{upload}/", "library/")},
    **{
        f"{TABLES}{{table_id}}/{path}/": (EDITOR, EDITOR)
        for path in ("change", "history", "history/1/restore", "copy", "delete")
    },
    "/admin/reserves/company/": (ADMINISTRATOR, ADMINISTRATOR),
    **{f"/admin/auth/user/{path}": (ADMINISTRATOR, ADMINISTRATOR) for path in ("", "add/")},
    **{
        f"/admin/auth/user/{{user}}/{path}": (ADMINISTRATOR, ADMINISTRATOR)
        for path in ("", "change/", "history/", "delete/", "password/")
    },
    **{f"/admin/accounts/event/{path}": (ADMINISTRATOR, ADMINISTRATOR) for path in ("", "{event}/history/")},
    **{f"/admin/accounts/event/{{event}}/{path}": (ADMINISTRATOR, set()) for path in ("", "change/")},
    **{f"/admin/accounts/event/{path}": (set(), set()) for path in ("add/", "{event}/delete/")},
}


def all_routes(resolver, prefix=""):
    for entry in resolver.url_patterns:
        route = prefix + str(entry.pattern).removeprefix("^")
        yield from all_routes(entry, route) if isinstance(entry, URLResolver) else [route]


def test_every_route_is_listed():
    listed = {get_resolver().resolve(re.sub(r"\{\w+\}", "1", path)).route for path in ROUTES}
    assert listed == set(all_routes(get_resolver()))


def outcome(client, method, url):
    """Whatever the request changes is undone, the session included."""
    cookies = {name: cookie.value for name, cookie in client.cookies.items()}
    with transaction.atomic():
        response = getattr(client, method)(url, **({"content_type": "application/json"} if "/api/" in url else {}))
        if response.status_code == 302 and response.url.startswith("/admin/") and not url.endswith("/delete/"):
            response = getattr(client, method)(response.url)
        transaction.set_rollback(True)
    client.cookies.load(cookies)
    if response.status_code in (401, 403) or response.get("Location", "").startswith(
        ("/accounts/login/", "/admin/login/")
    ):
        return "refused"
    assert response.status_code < 500
    return "no such method" if response.status_code == 405 else "allowed"


@pytest.mark.slow
@pytest.mark.parametrize("is_public", [True, False])
@pytest.mark.parametrize("role", sorted(ANYONE))
def test_each_role_gets_exactly_its_routes(request, role, is_public, settings, signed_in):
    settings.PUBLIC_CALCULATOR = is_public
    client, valuation, table = request.getfixturevalue(role), value_sample(), MortalityTable.objects.first()
    colleague = signed_in("colleague").user
    compare(valuation, valuation, "actuary")
    work()
    curve = store_curve()
    opening = Series.objects.create(name="Opened").openings.create(currency="Rp", date="2026-09-30")
    *_start, close = (opening.closes.create(date=date) for date in ("2026-09-30", "2026-10-31"))
    ids = {
        "opening": opening.pk,
        "close": close.pk,
        "curve": curve.slug,
        "curve_id": curve.pk,
        "table": table.slug,
        "table_id": table.pk,
        "kind": ContentType.objects.get_for_model(table).pk,
        "upload": TableUpload.objects.create(content=b"age,male\n0,1").pk,
        "token": services.create_token(getattr(client, "user", colleague), "Script")[0].pk,
        "basis": Basis.objects.first().pk,
        "portfolio": valuation.portfolio_id,
        "series": Series.objects.create(name="Book").pk,
        "valuation": valuation.pk,
        "study": study_of(two_year_ends()).pk,
        "job": valuation.job_id,
        "user": colleague.pk,
        "event": Event.objects.first().pk,
    }
    wrong = []
    for path, (readers, writers) in ROUTES.items():
        methods = {"get": readers, "post": writers} | (
            {"put": writers, "delete": writers} if "/api/v1/" in path and "{" in path else {}
        )
        for method, allowed in methods.items():
            allowed = TEAM if allowed is PUBLIC and not is_public else allowed
            found = outcome(client, method, path.format_map(ids))
            if found != "no such method" and (found == "allowed") != (role in allowed):
                wrong.append((method, path, found))
    assert wrong == []
