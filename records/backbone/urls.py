"""The map and the backbone."""

from django.urls import path

from records.backbone import views

urlpatterns = [
    path("map/", views.of_first_network, {"route": "map", "title": "Map"}, name="maps"),
    path("networks/<id:pk>/map/", views.map_page, name="map"),
    path("networks/<id:pk>/backbone/", views.backbone, name="backbone"),
]
