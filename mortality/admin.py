from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.urls import URLPattern, path

from accounts.roles import Role, has_role
from mortality.models import MortalityTable
from mortality.views import editing, importing


@admin.register(MortalityTable)
class MortalityTableAdmin(admin.ModelAdmin):
    """Django's list, leading to pages of our own: an inline row per rate would not make a usable grid."""

    list_display = ("name", "slug", "revision_number", "is_bundled")
    search_fields = ("name", "slug")
    actions = None

    def has_module_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return has_role(request.user, Role.TABLE_EDITOR)

    has_view_permission = has_add_permission = has_change_permission = has_module_permission

    def get_urls(self) -> list[URLPattern]:
        routes: list[tuple[str, Any, str]] = [
            ("", self.changelist_view, "changelist"),
            ("add/", editing.edit, "add"),
            ("import/", importing.upload, "import"),
            ("import/<int:pk>/", importing.preview, "preview"),
            ("library/", importing.library, "library"),
            ("<int:pk>/change/", editing.edit, "change"),
            ("<int:pk>/history/", editing.history, "history"),
            ("<int:pk>/history/<int:number>/restore/", editing.restore, "restore"),
            ("<int:pk>/copy/", editing.copy, "copy"),
            ("<int:pk>/delete/", editing.delete, "delete"),
        ]
        return [
            path(route, self.admin_site.admin_view(view), name=f"mortality_mortalitytable_{name}")
            for route, view, name in routes
        ]
