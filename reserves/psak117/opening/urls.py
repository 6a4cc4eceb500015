from django.urls import path

from reserves.psak117.opening import views

urlpatterns = [
    path("series/<int:pk>/psak117/opening/", views.opening_page, name="psak117_opening"),
    path("series/<int:pk>/psak117/opening/date/", views.choose_valuation, name="open_series"),
    path("psak117/openings/<int:pk>/groups.xlsx", views.download_groups, name="download_opening_groups"),
    path("psak117/openings/<int:pk>/load/", views.load_groups, name="load_opening_groups"),
    path("psak117/openings/<int:pk>/remove/", views.remove_opening, name="remove_opening"),
]
