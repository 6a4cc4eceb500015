"""Taking a close from draft to prepared to approved and back. A signature fixes the close and all that it rests on."""

from collections.abc import Callable, Iterable, Mapping

from django.db import transaction
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from accounts import audit
from cadangan.problems import InputError, Problem, conflict, refusal
from reserves.models import Close, Company
from reserves.models.signing import Signed
from reserves.psak117.chain.links import Chain, Link
from reserves.report.checks import Check
from reserves.report.review import since_reopening

Stage = Close.Stage


def standing_signatures(close: Close) -> list[Signed]:
    return since_reopening(list(close.signatures.order_by("id")))


@transaction.atomic
def sign(
    close: Close,
    stage: str,
    username: str,
    comment: str,
    notes: Mapping[str, str],
    seen: str | None = None,
    *,
    checks: Callable[[Close], Iterable[Check]],
) -> None:
    """Prepares or approves. `notes` acknowledges, by key, the open ones of `checks`; `seen` is the link's version."""
    chain, link = _locked(close, seen)
    close, company, signatures = link.close, Company.current(), standing_signatures(link.close)
    if close.stage != {Stage.PREPARED: Stage.DRAFT, Stage.APPROVED: Stage.PREPARED}[Stage(stage)]:
        message = _("A draft is prepared, and then approved. This close's stage is now: %(stage)s.")
        raise conflict(message % {"stage": close.get_stage_display()})
    if not link.is_current:
        raise conflict(" ".join([_("Only a close that is up to date can be signed."), *link.why]))
    if stage == Stage.APPROVED and company.separate_approver and signatures[0].username == username:
        raise conflict(_("You prepared this close, so another person must approve it."))
    acknowledged = {key for one in signatures for key in one.acknowledged}
    due = [check for check in checks(close) if check.findings and check.key not in acknowledged]
    if missing := [check for check in due if check.key not in notes]:
        message = _("Acknowledge this check before you sign: %(check)s.")
        raise InputError(Problem(check.key, message % {"check": check.title}) for check in missing)
    if close.is_draft:
        close.account_codes = chain.opening.account_codes
    name = signatures[-1].company if signatures else company.name or chain.opening.series.name
    _record(close, stage, username, comment, acknowledged={one.key: notes[one.key] for one in due}, company=name)


@transaction.atomic
def reopen(close: Close, username: str, reason: str, *, is_administrator: bool, seen: str | None = None) -> None:
    chain, link = _locked(close, seen)
    close = link.close
    if close.is_draft:
        raise conflict(_("This close is a draft already."))
    if (last := last_signed(chain)) and last != close:
        message = _("The close of %(date)s is signed, and follows on from this one. Reopen that one first.")
        raise conflict(message % {"date": date_format(last.date)})
    if close.stage == Stage.APPROVED and not is_administrator:
        raise conflict(_("Only an administrator can reopen an approved close."))
    if not reason.strip():
        raise refusal("comment", _("Give the reason. It stays in the close's record."))
    close.account_codes = None
    _record(close, Stage.DRAFT, username, reason)


def last_signed(chain: Chain) -> Close | None:
    return next((one.close for one in reversed(chain.closes) if not one.close.is_draft), None)


def require_unfixed(chain: Chain, link: Link) -> None:
    if link.is_fixed and (last := last_signed(chain)):
        message = _(
            "The close of %(date)s is signed, which fixes the opening and every close up to it. Reopen it first."
        )
        raise conflict(message % {"date": date_format(last.date)})


def _locked(close: Close, seen: str | None) -> tuple[Chain, Link]:
    chain = Chain.locked(close.opening)
    link = chain.link_of(close)
    if link is chain.start:
        raise conflict(_("The opening is not signed by itself. Signing a close fixes it."))
    if seen not in (None, link.version):
        raise conflict(_("The close has changed since you opened this page. Read it again, and then sign."))
    return chain, link


def _record(close: Close, stage: str, username: str, comment: str, **details: object) -> None:
    """Saves and logs a new stage. The log outlives the close, so it omits the comment, which may name a person."""
    close.stage = stage
    close.save(update_fields=["stage", "account_codes"])
    close.signatures.create(stage=stage, username=username, comment=comment.strip(), **details)
    audit.record(username, audit.Action.REOPENED if close.is_draft else audit.Action(stage), close)
