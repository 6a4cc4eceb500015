"""Opening a series, and changing or removing its opening until a close is signed."""

from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from accounts import audit
from cadangan.engine.assumptions.basis import plan_key
from cadangan.engine.assumptions.curves import Curve
from cadangan.problems import conflict, refusal
from cadangan.psak117 import opening as library
from cadangan.psak117.cells import plans_of
from cadangan.psak117.measuring import no_numbers_message, why_no_close
from cadangan.psak117.opening_request import parse_opening
from mortality.finder import Finder
from reserves.jobs import queue
from reserves.models import CloseGroup, Job, Opening, Series, Valuation
from reserves.psak117.chain.grounds import CHOICES, version_of
from reserves.psak117.chain.links import Chain, why_no_valuation
from reserves.psak117.chain.opening_changes import changes_between
from reserves.psak117.chain.services import running
from reserves.psak117.chain.services.signing import require_unfixed
from reserves.storage.erasure import erase_on_commit
from reserves.storage.locks import lock_book

__all__ = ["definition_of", "open_series", "remove_opening", "save_opening", "version_of", "why_cannot_open"]


def why_cannot_open(valuation: Valuation) -> str:
    """Returns why a series can neither open nor close on this valuation, or "" if it can."""
    if not valuation.portfolio.series_id:
        return _("Its extract is in no series. Put it in one first.")
    if "policy_id" not in valuation.portfolio.as_read.columns:
        return no_numbers_message()
    return why_no_close(valuation.assumptions)


def definition_of(
    opening: Opening, valuation: Valuation, find_curve: Callable[[str], Curve] | None = None
) -> library.Opening:
    """Checks the groups and choices against the plans of the valuation that the series opens on."""
    data = {
        "opening": opening.groups,
        "discount_units": opening.discount_units,
        "cushion": opening.cushion,
        "other_comprehensive_income": opening.oci,
        "confidence_level": opening.confidence,
    }
    plans = plans_of(valuation.basis(), opening.date)
    return parse_opening(data, opening.date, plans, find_curve or opening.yield_curves.__getitem__)


@transaction.atomic
def open_series(valuation: Valuation, username: str) -> Opening:
    """Opens the series at a valuation's date, or moves its opening there, which deletes the closes up to that date."""
    if why := why_cannot_open(valuation):
        raise refusal("valuation", why)
    series, currency = valuation.portfolio.series, valuation.portfolio.currency
    lock_book(valuation.portfolio.series_id, currency)
    if not Valuation.objects.filter(pk=valuation.pk, portfolio__series=series).exists():
        raise conflict(_("Someone has just deleted this."))
    fields = {"date": valuation.date, "author": username}
    opening, is_new = Opening.objects.get_or_create(series=series, currency=currency, defaults=fields)
    if is_new:
        audit.record(username, audit.Action.CREATED, opening)
    elif opening.date != valuation.date:
        _move(Chain(opening), valuation, username)
    opening.closes.get_or_create(date=opening.date, defaults={"author": username})
    return opening


def _move(chain: Chain, valuation: Valuation, username: str) -> None:
    require_unfixed(chain, chain.start)
    running.stop(chain)
    opening, was = chain.opening, chain.opening.date
    passed = [one.close for one in chain.closes if one.close.date <= valuation.date]
    for close in passed:
        audit.record(username, audit.Action.DELETED, close)
    for close in (chain.start.close, *passed):
        queue.discard(Job.objects.filter(close=close))
        close.delete()
    opening.date, opening.author = valuation.date, username
    opening.save()
    details = audit.changes(lambda: [(_("Opening date"), date_format(was), date_format(opening.date))])
    audit.record(username, audit.Action.EDITED, opening, details=details)
    erase_on_commit()


@transaction.atomic
def save_opening(opening: Opening, username: str, *, seen: str | None = None, **changes: Any) -> Opening:
    """Changes any of CHOICES, which makes every draft stale. `seen` is the `version_of` the opening that was read."""
    assert changes.keys() <= {*CHOICES}
    finder = Finder.with_locks()
    list(finder.curves)  # the curves are locked before the portfolios, as when a valuation starts
    chain = Chain.locked(opening)
    before, after = chain.opening, Opening.objects.get(pk=opening.pk)
    for name, value in changes.items():
        setattr(after, name, value)
    if version_of(after) == version_of(before):
        return before  # whatever was seen, so that a request which is sent again does no harm
    if not _leaves_signed_closes_alone(chain, after):
        require_unfixed(chain, chain.start)
    if seen not in (None, version_of(before)):
        raise conflict(_("The opening has changed since you opened this page. Open it again."))
    keeps_curves = "groups" not in changes
    checked = definition_of(after, _valuation_of(chain), None if keeps_curves else finder.curve)
    after.discount_units, after.cushion = checked.discount_units, checked.cushion
    after.oci, after.confidence = list(checked.other_comprehensive_income), checked.confidence_level
    after.groups, after.author = after.groups or [], username
    if not keeps_curves:
        after.curves = finder.copies()["curves"]
        after.curve_revisions.set(finder.curve_revisions)
    running.stop(chain)
    after.save(update_fields=[*CHOICES, "curves", "author", "saved_at"])
    audit.record(username, audit.Action.EDITED, after, details=audit.changes(lambda: changes_between(before, after)))
    return after


def signed_portfolios(chain: Chain) -> set[str]:
    """Gives the keys of the portfolios that have a group in a signed close, or in one that a signature fixes."""
    groups = CloseGroup.objects.filter(close__in=[one.close for one in chain.links if one.is_fixed])
    return {*map(plan_key, groups.order_by().values_list("portfolio", flat=True).distinct())}


def _leaves_signed_closes_alone(chain: Chain, after: Opening) -> bool:
    """Whether all that changes is the other comprehensive income of portfolios first sold after the last signature."""
    before = chain.opening
    if any(getattr(before, name) != getattr(after, name) for name in CHOICES if name != "oci"):
        return False
    return signed_portfolios(chain).isdisjoint({*map(plan_key, before.oci)} ^ {*map(plan_key, after.oci or ())})


def _valuation_of(chain: Chain) -> Valuation:
    """Finds the valuation that counts for the opening date, or else the latest that is still running."""
    opening = chain.opening
    of_date = Valuation.objects.filter(
        portfolio__series=opening.series_id, portfolio__currency=opening.currency, date=opening.date
    )
    pk = chain.grounds.valuation_at(opening.date)
    if not (found := (of_date.filter(pk=pk) if pk else of_date.filter(job__status__in=Job.ACTIVE)).first()):
        raise conflict(why_no_valuation(chain.start.close))
    return found


@transaction.atomic
def remove_opening(opening: Opening, username: str) -> None:
    """Deletes the opening with all its closes, and its series too if that has nothing else."""
    chain = Chain.locked(opening)
    require_unfixed(chain, chain.start)
    audit.record(username, audit.Action.DELETED, chain.opening)
    queue.discard(Job.objects.filter(close__opening=opening))
    chain.opening.delete()
    Series.objects.filter(pk=opening.series_id, portfolios=None, openings=None).delete()
    erase_on_commit()
