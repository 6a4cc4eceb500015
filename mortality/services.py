"""Every change to a stored table."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import count

from django.db import IntegrityError, transaction
from django.db.models import ProtectedError
from django.utils.text import slugify
from django.utils.translation import gettext as _

from accounts import audit
from cadangan.engine.mortality import Rates, Table
from cadangan.problems import conflict, refusal
from cadangan.tables import BUNDLED_SLUGS, bundled_table, soa_table
from mortality.models import MortalityTable, Revision


@transaction.atomic
def load_bundled_tables() -> None:
    """Add those that are missing. A team's edits to the others stay."""
    present = set(MortalityTable.objects.values_list("slug", flat=True))
    for slug in BUNDLED_SLUGS:
        if slug not in present:
            bundled = bundled_table(slug)
            table = MortalityTable.objects.create(
                slug=slug, name=bundled.table.name, source=bundled.source, is_bundled=True
            )
            table.revisions.create(number=1, content=bundled.table.to_json(), source=bundled.source)


def table_from(name: str, rates: Mapping[str, Rates], sex: str | None) -> Table:
    """The table in a file. `sex` (male, female or unisex) says whose a lone, unlabelled column is."""
    if "qx" not in rates:
        return Table(name, rates.get("male"), rates.get("female"))
    if sex not in ("male", "female", "unisex"):
        raise refusal("sex", _("The file does not say which sex its rates are for. Choose male, female or unisex."))
    return Table(name, None if sex == "female" else rates["qx"], None if sex == "male" else rates["qx"])


def create_table(rates: Table, username: str, *, slug: str = "", source: str = "", reason: str = "") -> MortalityTable:
    if slug and not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,59}", slug):
        raise refusal("slug", _("Use up to 60 lower-case letters, digits and hyphens."), slug)
    try:
        with transaction.atomic():
            table = MortalityTable.objects.create(slug=slug or _free_slug(rates.name), name=rates.name, source=source)
            table.revisions.create(number=1, content=rates.to_json(), source=source, author=username, reason=reason)
            audit.record(username, audit.Action.CREATED, table, table.slug)
    except IntegrityError:
        raise refusal("slug", _("Another table has this slug. Choose a different one."), slug) from None
    return table


def add_from_library(table_id: int, username: str) -> MortalityTable:
    found, slug = soa_table(table_id), f"soa-{table_id}"
    if existing := MortalityTable.objects.filter(slug=slug).first():
        return existing
    return create_table(replace(found.table, name=found.table.name[:200]), username, slug=slug, source=found.source)


@transaction.atomic
def revise(table: MortalityTable, rates: Table, username: str, *, after: int, reason: str, source: str) -> Revision:
    """Store `rates` as the revision that follows number `after`, unless someone else already has."""
    if after == table.revision_number and (rates, source) == (table.latest.rates, table.source):
        raise refusal(None, _("Nothing differs from the present revision, so nothing was saved."))
    unchanged = MortalityTable.objects.filter(pk=table.pk, revision_number=after)
    if not unchanged.update(revision_number=after + 1, name=rates.name, source=source):
        table = _locked(table)
        message = _(
            "%(author)s saved revision %(number)s while you were working, so yours was not saved. "
            "Open the table again in another tab, and repeat your changes there."
        )
        raise conflict(message % {"author": table.latest.author, "number": table.revision_number})
    audit.record(username, audit.Action.EDITED, table, f"{table.slug} revision {after + 1}")
    return table.revisions.create(
        number=after + 1, content=rates.to_json(), source=source, author=username, reason=reason
    )


@transaction.atomic
def delete_table(table: MortalityTable, username: str) -> None:
    if table.is_bundled:
        raise conflict(_("A bundled table cannot be deleted."))
    table = _locked(table)
    audit.record(username, audit.Action.DELETED, table, table.slug)
    try:
        table.delete()
    except ProtectedError:
        raise conflict(_("A basis or a valuation uses this table, so it cannot be deleted.")) from None


def _locked(table: MortalityTable) -> MortalityTable:
    if found := MortalityTable.objects.select_for_update().filter(pk=table.pk).first():
        return found
    raise conflict(_("Someone has just deleted this."))


def _free_slug(name: str) -> str:
    stem, taken = slugify(name)[:50] or "table", set(MortalityTable.objects.values_list("slug", flat=True))
    return next(slug for number in count(1) if (slug := stem if number == 1 else f"{stem}-{number}") not in taken)
