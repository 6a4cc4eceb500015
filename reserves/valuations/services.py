import datetime
from collections.abc import Iterable, Mapping
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from accounts import audit
from cadangan.portfolio.unread_cessions import unread_ceded_sums
from cadangan.problems import conflict
from cadangan.requests.basis import parse_date
from cadangan.version import __version__
from mortality.finder import Finder
from mortality.models import CurveRevision, Revision
from reserves import storage
from reserves.bases.services import lock_bases
from reserves.jobs import queue
from reserves.models import Analysis, Basis, Job, Portfolio, Valuation
from reserves.report.services import find_or_start, follow_up
from reserves.storage.erasure import erase_on_commit
from reserves.storage.locks import lock_portfolio, lock_valuations, require_unsigned
from reserves.submissions import fingerprint, new_key
from reserves.valuations.export import EXPORT
from reserves.valuations.job import VALUATION
from reserves.valuations.precedent import on_curve, precedent_of, replaced_precedent, with_curve


@transaction.atomic
def start(
    portfolio: Portfolio, basis: Basis, date: datetime.date, username: str, *, skip_invalid: bool = False, key: str = ""
) -> Valuation:
    """Values a portfolio on a copy of the basis, and of its tables and curves as they are now."""
    finder = Finder.with_locks()
    finder.parse_basis(basis.assumptions)
    fields = {
        "basis_name": basis.name,
        "assumptions": basis.assumptions,
        **finder.copies(),
        "date": date,
        "skip_invalid": skip_invalid,
    }
    return _start(lock_portfolio(portfolio), fields, finder.revisions, finder.curve_revisions, username, key)


@transaction.atomic
def repeat(earlier: Valuation, date: datetime.date, username: str, *, skip_invalid: bool, key: str = "") -> Valuation:
    """Values the same portfolio at `date` on the same assumptions and revisions, whatever was edited since."""
    lock_valuations(earlier)
    fields = {name: getattr(earlier, name) for name in ("basis_name", "assumptions", "tables", "curves")}
    fields |= {"date": date, "skip_invalid": skip_invalid, "lead_method": earlier.lead_method}
    return _start(earlier.portfolio, fields, earlier.revisions.all(), earlier.curve_revisions.all(), username, key)


@transaction.atomic
def start_as_before(
    portfolio: Portfolio, earlier: int, username: str, *, curve: str = "", adoption: int | None = None, key: str = ""
) -> Valuation:
    """Values an extract at its date on the assumptions of valuation `earlier`, with the newer `curve` if given.

    With an `adoption`, it takes the stored basis that adopted a study's rates, and only the curve is as before.
    """
    finder = Finder.with_locks()
    if adoption:
        lock_bases()  # the tables are locked before the curves and the portfolio, as in `start`
    newer = finder.curve(curve) if curve else None
    portfolio = lock_portfolio(portfolio)
    precedents = (precedent_of(portfolio), replaced_precedent(portfolio))
    precedent = next((one for one in precedents if one and one.valuation.pk == earlier), None)
    offered = ("", *(one.slug for one in precedent.newer_curves)) if precedent else ()
    if not precedent or curve not in offered or adoption not in (None, precedent.adoption and precedent.adoption.pk):
        raise conflict(_("The series has changed since this page was opened. Look at what is offered now."))
    last = precedent.valuation
    copied = ("basis_name", "assumptions", "tables", "curves", "skip_invalid", "lead_method")
    fields = {name: getattr(last, name) for name in copied} | {"date": portfolio.extract_date}
    if adoption and precedent.adoption and (basis := precedent.adoption.basis):
        finder.parse_basis(assumptions := with_curve(basis.assumptions, curve or precedent.curve))
        fields |= {"basis_name": basis.name, "assumptions": assumptions, **finder.copies()}
        return _start(portfolio, fields, finder.revisions, finder.curve_revisions, username, key)
    curve_revisions = list(last.curve_revisions.all())
    if newer:
        fields["assumptions"] = on_curve(last.assumptions, precedent.curve, curve)
        others = {slug: one for slug, one in last.curves.items() if slug != precedent.curve}
        fields["curves"] = others | {curve: newer.to_json()}
        curve_revisions = [*last.curve_revisions.exclude(curve__slug=precedent.curve), *finder.curve_revisions]
    return _start(portfolio, fields, last.revisions.all(), curve_revisions, username, key)


@transaction.atomic
def delete_valuation(valuation: Valuation, username: str) -> None:
    lock_valuations(valuation)
    require_unsigned(Valuation.objects.filter(pk=valuation.pk))
    audit.record(username, audit.Action.DELETED, valuation)
    follow_up(valuation.portfolio)
    owners = ("valuation", "analysis__valuation", "analysis__baseline", "close__valuation", "close__baseline")
    queue.discard(Job.objects.filter(Q(*((owner, valuation) for owner in owners), _connector=Q.OR)))
    erase_on_commit()


@transaction.atomic
def start_export(valuation: Valuation, variant: str, edition: str = "") -> Analysis:
    """Starts the job that makes a large download. A new edition of a variant replaces the earlier ones."""
    lock_valuations(valuation)
    if edition:
        editions = Job.objects.filter(
            kind=EXPORT.name, analysis__valuation=valuation, analysis__variant__startswith=variant
        )
        variant = f"{variant}:{edition}"
        queue.discard(editions.exclude(analysis__variant=variant))
    return find_or_start(valuation, EXPORT.name, variant, steps=1)


def _start(
    portfolio: Portfolio,
    fields: Mapping[str, Any],
    revisions: Iterable[Revision],
    curve_revisions: Iterable[CurveRevision],
    username: str,
    key: str,
) -> Valuation:
    """Creates and queues a valuation. The caller holds the portfolio's lock, so a second press finds the first's."""
    parse_date(fields["date"])
    if not portfolio.imported_at:
        raise conflict(_("This portfolio is still a draft. Finish importing it first."))
    # With no curves this is release 1.0's fingerprint, so a request resent after an upgrade is recognised.
    identifying = {name: one for name, one in fields.items() if name != "lead_method" and (name != "curves" or one)}
    asked = fingerprint(portfolio.pk, identifying, username)
    submission = fingerprint(key or new_key(), asked)
    same = Valuation.objects.filter(Q(submission=submission) | Q(fingerprint=asked, job__status__in=Job.ACTIVE))
    if valuation := same.first():
        return valuation
    valuation = portfolio.valuations.create(
        job=queue.enqueue(VALUATION.name, storage.block_indexes(portfolio)),
        software_version=__version__,
        fingerprint=asked,
        submission=submission,
        author=username,
        **fields,
    )
    if (unread := unread_ceded_sums(portfolio.as_read, portfolio.read_options)) and valuation.basis().cedes:
        raise unread
    valuation.revisions.set(revisions)
    valuation.curve_revisions.set(curve_revisions)
    audit.record(username, audit.Action.RAN, valuation, f"of portfolio {portfolio.pk}")
    return valuation
