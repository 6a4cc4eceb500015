"""Every account can read. Two groups add to that, and an administrator (a superuser) can do everything."""

from typing import Any

from django.db.models import TextChoices
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _


class Role(TextChoices):
    """The values are the names of Django groups."""

    VIEWER = "Viewers", _("Viewer: reads portfolios and reports")
    ACTUARY = "Actuaries", _("Actuary: uploads portfolios and runs valuations")
    TABLE_EDITOR = "Table editors", _("Table editor: changes mortality tables")

    @property
    def short_label(self) -> str:
        return str(self.label).partition(":")[0]


AnyOf = Role | tuple[Role, ...]
# A curve is new at every valuation date, so an actuary must not have to wait for a table editor.
CURVE_KEEPERS = (Role.ACTUARY, Role.TABLE_EDITOR)


def has_role(user: Any, role: AnyOf) -> bool:
    if not (user.is_authenticated and user.is_active):
        return False
    names = [one.value for one in (role if isinstance(role, tuple) else [role])]
    return role == Role.VIEWER or user.is_superuser or user.groups.filter(name__in=names).exists()


def template_context(request: HttpRequest) -> dict[str, Any]:
    return {
        "is_actuary": lambda: has_role(request.user, Role.ACTUARY),
        "is_table_editor": lambda: has_role(request.user, Role.TABLE_EDITOR),
        "keeps_curves": lambda: has_role(request.user, CURVE_KEEPERS),
    }
