from datetime import datetime
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from accounts import audit
from cadangan.problems import conflict
from cadangan.requests.basis import parse_portfolio_basis
from mortality.finder import Finder
from mortality.models import MortalityTable
from reserves.models import Basis


@transaction.atomic
def save_basis(basis: Basis, name: str, assumptions: Any, username: str, *, seen: datetime | None = None) -> Basis:
    """`seen` is when the basis had last been changed as the user began to edit it."""
    finder = Finder.keeping_tables()
    parse_portfolio_basis(assumptions, finder, finder.curve)
    if basis.pk and not Basis.objects.select_for_update().filter(pk=basis.pk, updated_at=seen or basis.updated_at):
        raise conflict(_("Someone changed this basis meanwhile, so yours was not saved. Open it again in another tab."))
    stored = Basis.objects.filter(pk=basis.pk).first()
    basis.name, basis.assumptions, basis.author = name, assumptions, username
    basis.save()
    basis.table_uses.all().delete()
    for revision in finder.revisions:
        basis.table_uses.create(table_id=revision.table_id)
    basis.curve_uses.all().delete()
    for curve_revision in finder.curve_revisions:
        basis.curve_uses.create(curve_id=curve_revision.curve_id)
    if stored:
        was, now = ({"name": one.name, **one.assumptions} for one in (stored, basis))
        audit.record(username, audit.Action.EDITED, basis, details=audit.differences(was, now))
    else:
        audit.record(username, audit.Action.CREATED, basis, details=name)
    return basis


def take_turns() -> None:
    """With every other change to a basis, until the transaction ends. `save_basis` takes these locks first too."""
    list(MortalityTable.objects.select_for_update(no_key=True))


@transaction.atomic
def find_or_create(name: str, assumptions: Any, username: str) -> Basis:
    """For a button that may be pressed twice."""
    take_turns()
    same = (basis for basis in Basis.objects.filter(name=name) if basis.assumptions == assumptions)
    return next(same, None) or save_basis(Basis(), name, assumptions, username)


@transaction.atomic
def delete_basis(basis: Basis, username: str) -> None:
    list(Basis.objects.select_for_update().filter(pk=basis.pk))
    audit.record(username, audit.Action.DELETED, basis)
    basis.delete()
