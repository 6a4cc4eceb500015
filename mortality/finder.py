"""Finding the table that a basis names."""

from collections.abc import Iterable
from typing import Self

from django.utils.translation import gettext as _

from cadangan.engine.mortality import Table
from cadangan.problems import choices_hint, refusal
from cadangan.tables import builtin_table
from mortality.models import MortalityTable, Revision


class Finder:
    """Looks up slugs and `soa:<id>`, and remembers what it gave, so that a valuation can record exactly that."""

    def __init__(self, tables: Iterable[MortalityTable] | None = None) -> None:
        self.tables = MortalityTable.objects.all() if tables is None else tables
        self.found: dict[str, Table] = {}
        self.revisions: list[Revision] = []

    @classmethod
    def keeping_tables(cls) -> Self:
        """For a transaction that will refer to what it finds: nobody can delete a table until it ends."""
        return cls(MortalityTable.objects.select_for_update(no_key=True))

    def __call__(self, reference: str) -> Table:
        if reference not in self.found:
            self.found[reference] = (
                builtin_table(reference) if reference.startswith("soa:") else self._stored(reference)
            )
        return self.found[reference]

    def _stored(self, slug: str) -> Table:
        by_slug = {table.slug: table for table in self.tables}
        if slug not in by_slug:
            hint = choices_hint(slug, [*by_slug, "soa:<id>"])
            raise refusal("mortality", _("There is no table of that name.") + " " + hint, slug)
        self.revisions.append(by_slug[slug].latest)
        return self.revisions[-1].rates
