from django.urls import path

from reserves.psak117.groups import views

# A group's name is users' text, so it goes in the query.
urlpatterns = [
    path("psak117/closes/<int:pk>/figure/", views.figure, name="close_figure"),
    path("psak117/closes/<int:pk>/groups/", views.all_groups, name="close_groups"),
    path("psak117/closes/<int:pk>/group/", views.roll, name="close_group"),
    path("psak117/closes/<int:pk>/group/history/", views.history, name="close_group_history"),
    path("psak117/closes/<int:pk>/group/sets/", views.sets, name="close_group_sets"),
    path("psak117/closes/<int:pk>/group/policies/", views.policies, name="close_group_policies"),
]
