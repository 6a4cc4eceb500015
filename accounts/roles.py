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


def has_role(user: Any, role: Role) -> bool:
    if not (user.is_authenticated and user.is_active):
        return False
    return role == Role.VIEWER or user.is_superuser or user.groups.filter(name=role.value).exists()


def template_context(request: HttpRequest) -> dict[str, Any]:
    return {
        "is_actuary": lambda: has_role(request.user, Role.ACTUARY),
        "is_table_editor": lambda: has_role(request.user, Role.TABLE_EDITOR),
    }
