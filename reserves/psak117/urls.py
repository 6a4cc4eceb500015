from django.urls import include, path

_PARTS: tuple[str, ...] = ("closing", "groups", "journal", "opening", "statements")

urlpatterns = [path("", include(f"reserves.psak117.{part}.urls")) for part in _PARTS]
