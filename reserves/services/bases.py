from typing import Any

from django.db import transaction

from accounts import audit
from actuarial.requests.basis import parse_portfolio_basis
from mortality.finder import Finder
from reserves.models import Basis


@transaction.atomic
def save_basis(basis: Basis, name: str, assumptions: Any, username: str) -> Basis:
    finder = Finder()
    parse_portfolio_basis(assumptions, finder)
    action = audit.Action.EDITED if basis.pk else audit.Action.CREATED
    basis.name, basis.assumptions, basis.author = name, assumptions, username
    basis.save()
    basis.table_uses.all().delete()
    for revision in finder.revisions:
        basis.table_uses.create(table_id=revision.table_id)
    audit.record(username, action, basis)
    return basis


@transaction.atomic
def delete_basis(basis: Basis, username: str) -> None:
    audit.record(username, audit.Action.DELETED, basis)
    basis.delete()
