"""Mapping the journal's accounts to the company's own codes."""

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from accounts import audit
from cadangan.engine.assumptions.basis import plan_key
from cadangan.movement.roll_forward import portfolio_label
from cadangan.problems import conflict
from cadangan.psak117.journal import AccountCodes
from cadangan.psak117.journal.codes import parse_codes
from reserves.models import Opening, Valuation
from reserves.psak117.chain.grounds import Grounds
from reserves.psak117.chain.links import Chain
from reserves.psak117.chain.stored import summary_of
from reserves.psak117.journal.coded import account_label
from reserves.submissions import fingerprint


def codes_of(opening: Opening) -> AccountCodes:
    return AccountCodes.from_json(opening.account_codes)


def version_of(opening: Opening) -> str:
    return fingerprint(codes_of(opening).to_json())[:16]


def portfolios_of(opening: Opening) -> list[str]:
    """Lists those that may have codes of their own: of the latest basis and the latest close, or that have some."""
    grounds = Grounds(opening)
    pk = grounds.valuation_at(max(grounds.runs, default=opening.date))
    latest = Valuation.objects.filter(pk=pk).first() if pk else None
    close = opening.closes.filter(summary__isnull=False).last()
    names = [
        *codes_of(opening).portfolios,
        *(plan.portfolio for plan in (latest.basis().plans if latest else ())),
        *(summary_of(close).portfolios if close else ()),
    ]
    spellings = {plan_key(name): name for name in names}
    return [spellings[key] for key in sorted(spellings)]


@transaction.atomic
def save_codes(opening: Opening, default: object, by_portfolio: object, username: str, seen: str | None) -> Opening:
    """Replaces all the codes. `seen` is the `version_of` them that was read. A signed close keeps its own copy."""
    opening = Chain.locked(opening).opening
    before, after = codes_of(opening), parse_codes(default, by_portfolio, portfolios_of(opening))
    if after == before:
        return opening  # whatever was seen, so that a request which is sent again does no harm
    if seen not in (None, version_of(opening)):
        raise conflict(_("The account codes have changed since you opened this page. Open it again to see them."))
    opening.account_codes = after.to_json()
    opening.save(update_fields=["account_codes"])

    def rows() -> list[tuple[object, object, object]]:
        old, new = _in_words(before), _in_words(after)
        return [(label, old.get(label), new.get(label)) for label in old | new]

    audit.record(
        username, audit.Action.EDITED, opening, audit.Remark(gettext_noop("Account codes")), details=audit.changes(rows)
    )
    return opening


def _in_words(codes: AccountCodes) -> dict[str, str]:
    found = {account_label(account): code for account, code in codes.default.items()}
    for name, own in codes.portfolios.items():
        found |= {f"{portfolio_label(name)}, {account_label(account)}": code for account, code in own.items()}
    return found
