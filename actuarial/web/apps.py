from django.apps import AppConfig
from django.utils import translation

from cadangan import i18n


class WebConfig(AppConfig):
    name = "actuarial.web"

    def ready(self) -> None:
        i18n.install(translation.gettext, translation.get_language)
