from typing import Any

from django.apps import AppConfig
from django.contrib.admin import apps as admin_apps
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _

from accounts.roles import Role


class AccountsConfig(AppConfig):
    name = "accounts"
    verbose_name = _("Team")
    default = True

    def ready(self) -> None:
        post_migrate.connect(self.create_groups, sender=self)

    def create_groups(self, **_signal: Any) -> None:
        from django.contrib.auth.models import Group

        for name in Role.values:
            Group.objects.get_or_create(name=name)


class TeamAdminConfig(admin_apps.AdminConfig):
    default = False
    default_site = "accounts.admin_site.TeamAdminSite"
