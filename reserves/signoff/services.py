"""Taking a valuation from draft to prepared to approved and back, choosing its method, and replacing its extract."""

from collections.abc import Mapping

from django.db import transaction
from django.utils.translation import gettext as _

from accounts import audit
from cadangan.engine.methods import METHODS_BY_NAME
from cadangan.problems import InputError, Problem, conflict, refusal
from reserves.jobs import queue
from reserves.models import MOVEMENT, Company, Counting, Job, Portfolio, Valuation
from reserves.movement.tables import own_movement
from reserves.report.counting import why_it_cannot_be_signed
from reserves.report.report import Report, sections
from reserves.report.services import follow_up, require_finished
from reserves.series import services as series
from reserves.storage.locks import lock_series, lock_valuations, lock_with_rivals, require_unclosed, require_unsigned

Stage = Valuation.Stage


@transaction.atomic
def sign(
    valuation: Valuation, stage: str, username: str, comment: str, notes: Mapping[str, str], seen: str | None = None
) -> None:
    """Prepares or approves. `notes` acknowledges checks by key; `seen` is the report's version that was read."""
    report = _locked(valuation, seen)
    valuation, company = report.valuation, Company.current()
    if valuation.stage != {Stage.PREPARED: Stage.DRAFT, Stage.APPROVED: Stage.PREPARED}[Stage(stage)]:
        message = _("A draft is prepared, and then approved. This valuation's stage is now: %(stage)s.")
        raise conflict(message % {"stage": valuation.get_stage_display()})
    if reason := why_it_cannot_be_signed(valuation):
        raise conflict(reason)
    if stage == Stage.APPROVED and company.separate_approver and report.signatures[0].username == username:
        raise conflict(_("You prepared this valuation, so another person must approve it."))
    if report.running_jobs:
        raise conflict(_("The movement or a check is still being worked out. Sign once you have seen it."))
    if missing := [check for check in report.unacknowledged if check.key not in notes]:
        message = _("Acknowledge this check before you sign: %(check)s.")
        raise InputError(Problem(check.key, message % {"check": check.title}) for check in missing)
    if report.baseline and not own_movement(report):  # retrying a failed movement would change what was signed
        movement_jobs = Job.objects.filter(kind=MOVEMENT, analysis__valuation=valuation)
        queue.discard(movement_jobs.filter(analysis__baseline=report.baseline))
    acknowledged = {check.key: notes[check.key] for check in report.unacknowledged}
    for section in sections:
        if section.fix and valuation.is_draft:
            section.fix(report)
    valuation.stage, valuation.baseline = stage, report.baseline
    _record(valuation, audit.Action(stage), username, comment, acknowledged=acknowledged, company=report.company)
    if report.counting.of_extract == Counting.SET_ASIDE:
        series.supersede_rivals(valuation.portfolio, username)
    follow_up(valuation.portfolio)


@transaction.atomic
def reopen(
    valuation: Valuation, username: str, reason: str, *, is_administrator: bool, seen: str | None = None
) -> None:
    return_to_draft(_locked(valuation, seen).valuation, username, reason, is_administrator=is_administrator)


def return_to_draft(valuation: Valuation, username: str, reason: str, *, is_administrator: bool) -> None:
    """Reopens a signed valuation. The caller holds its lock, and has read it since taking that."""
    if valuation.is_draft:
        raise conflict(_("This valuation is a draft already."))
    require_unclosed(Valuation.objects.filter(pk=valuation.pk))
    if valuation.stage == Stage.APPROVED and not is_administrator:
        raise conflict(_("Only an administrator can reopen an approved valuation."))
    if not reason.strip():
        raise refusal("comment", _("Give the reason. It stays in the valuation's record."))
    valuation.stage = Stage.DRAFT
    if valuation.baseline and valuation.baseline.is_sibling_of(valuation):
        valuation.baseline = None  # the signature fixed it, and a draft follows its series again
    _record(valuation, audit.Action.REOPENED, username, reason)
    follow_up(valuation.portfolio)


@transaction.atomic
def lead_with(valuation: Valuation, method: str, username: str) -> None:
    require_finished(valuation)
    lock_valuations(valuation)
    valuation.refresh_from_db(fields=["stage", "lead_method"])
    if method not in valuation.figures.methods:
        raise refusal("method", _("Choose one of the methods that this valuation was run with."), method)
    if not valuation.is_draft:
        raise conflict(_("This report is signed, so its method cannot be changed. Return it to draft first."))
    if method != valuation.lead_method:
        require_unsigned(Valuation.objects.filter(pk=valuation.pk))  # a later report's change starts from its figure
        was, now = (METHODS_BY_NAME[name].label for name in (valuation.lead_method, method))
        details = audit.changes(lambda: [(_("Leading method"), _(was), _(now))])
        valuation.lead_method = method
        valuation.save(update_fields=["lead_method"])
        audit.record(username, audit.Action.EDITED, valuation, details=details)
        follow_up(valuation.portfolio)


@transaction.atomic
def replace(portfolio: Portfolio, username: str, reason: str, *, is_administrator: bool) -> Portfolio:
    """Supersedes the other extracts of its date. Their signed valuations are reopened, which needs the `reason`."""
    portfolio = lock_with_rivals(portfolio)
    if not (portfolio.imported_at and portfolio.series_id and portfolio.extract_date):
        raise conflict(_("Only an imported extract with a series and a date can replace another."))
    lock_series(portfolio)
    for signed in Valuation.signed().filter(portfolio__in=portfolio.rivals()):
        return_to_draft(signed, username, reason, is_administrator=is_administrator)
    series.supersede_rivals(portfolio, username)
    return portfolio


def _locked(valuation: Valuation, seen: str | None) -> Report:
    """Locks the valuation and its baseline against deletion, and returns the report unless it has changed."""
    require_finished(valuation)
    baseline = valuation.measured_from()
    lock_with_rivals(valuation.portfolio, *([baseline.portfolio_id] if baseline else []))
    lock_valuations(*filter(None, (valuation, baseline)))
    lock_series(valuation.portfolio)
    report = Report(Valuation.objects.select_related("portfolio").get(pk=valuation.pk))
    if report.baseline != baseline or seen not in (None, report.version):
        raise conflict(_("The report has changed since you opened this page. Read it again, and then sign."))
    return report


def _record(valuation: Valuation, action: audit.Action, username: str, comment: str, **details: object) -> None:
    """Saves and logs a new stage. The log outlives the portfolio, so it omits the comment, which may name a person."""
    valuation.save(update_fields=["stage", "baseline"])
    valuation.signatures.create(stage=valuation.stage, username=username, comment=comment.strip(), **details)
    audit.record(username, action, valuation)
