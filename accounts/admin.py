"""Administrators add colleagues, give them roles and read the activity log."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group, User
from django.http import HttpRequest
from django.template.defaultfilters import linebreaksbr
from django.utils.translation import gettext_lazy as _

from accounts import audit, passwords
from accounts.models import Event
from accounts.roles import Role

admin.site.unregister([User, Group])


class RolesField(forms.ModelMultipleChoiceField):
    def label_from_instance(self, group: Any) -> str:
        return str(Role(group.name).label)


@admin.register(User)
class UserAdmin(auth_admin.UserAdmin):
    list_display = ("username", "roles", "is_superuser", "is_active", "last_login")
    list_filter = ()
    filter_horizontal = ()
    actions = None
    change_password_form = passwords.PasswordResetByAdministratorForm
    add_fieldsets = ((None, {"fields": ("username", "password1", "password2", "groups")}),)
    fieldsets = ((None, {"fields": ("username", "password", "email", "groups", "is_superuser", "is_active")}),)

    @admin.display(description=_("Roles"))
    def roles(self, user: User) -> str:
        held = user.groups.filter(name__in=Role.values)
        return ", ".join(str(Role(group.name).label).partition(":")[0] for group in held)

    def formfield_for_manytomany(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        return RolesField(
            Group.objects.filter(name__in=Role.values).order_by("id"),
            widget=forms.CheckboxSelectMultiple,
            required=False,
            label=_("Roles"),
            help_text=_("Every active account can read, with or without a role."),
        )

    # Administrators cannot demote, deactivate or delete themselves, so there is always one left.
    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("is_superuser", "is_active") if obj == request.user else ()

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return obj != request.user and super().has_delete_permission(request, obj)

    def construct_change_message(self, request: HttpRequest, form: Any, formsets: Any, add: bool = False) -> Any:
        """Django's only hook that gets both the request and a password form that has been saved."""
        if isinstance(form, passwords.PasswordResetByAdministratorForm):
            passwords.revoke_tokens_if_asked(request, form)
        return super().construct_change_message(request, form, formsets, add)

    def log_addition(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        audit.record(request.user.get_username(), audit.Action.CREATED, obj)
        return super().log_addition(request, obj, message)

    def log_change(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        """A reset password comes this way too."""
        audit.record(request.user.get_username(), audit.Action.EDITED, obj)
        return super().log_change(request, obj, message)

    def delete_model(self, request: HttpRequest, user: User) -> None:
        audit.record(request.user.get_username(), audit.Action.DELETED, user)
        super().delete_model(request, user)


@admin.register(Event)
class EventAdmin(admin.ModelAdmin):
    list_display = ("at", "username", "action", "subject", "in_lines")
    list_display_links = None
    list_filter = ("action",)
    search_fields = ("username", "subject", "details")

    @admin.display(description=_("details"))
    def in_lines(self, event: Event) -> str:
        return linebreaksbr(event.details, autoescape=True)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return super().changelist_view(request, {"title": _("Activity log")})

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_change_permission = has_delete_permission = has_add_permission
