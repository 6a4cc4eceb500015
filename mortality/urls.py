from django.urls import path

from mortality.views import tables

urlpatterns = [
    path("tables/", tables.table_list, name="tables"),
    path("tables/<slug:slug>/", tables.table_page, name="table"),
]
