from importlib import import_module

from django.apps import AppConfig


class ReservesConfig(AppConfig):
    name = "reserves"

    def ready(self) -> None:
        import_module("reserves.work.kinds").register()
