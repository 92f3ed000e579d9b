"""The map and the backbone."""

from django.urls import path

from records.backbone import link_views, views

urlpatterns = [
    path("map/", views.of_first_network, {"route": "map", "title": "Map"}, name="maps"),
    path("networks/<id:pk>/map/", views.map_page, name="map"),
    path("networks/<id:pk>/map/not-drawn/", views.not_drawn, name="maps-not-drawn"),
    path("map/ground/", views.ground_within, name="ground"),
    path("networks/<id:pk>/backdrop/", views.backdrop, name="backdrop"),
    path("networks/<id:pk>/backdrop.json", views.backdrop_shapes, name="backdrop-shapes"),
    path("networks/<id:pk>/<slug:kind>.geojson", views.geojson, name="geojson"),
    path("networks/<id:pk>/backbone/", link_views.backbone, name="backbone"),
    path("networks/<id:pk>/backbone/best/", link_views.best, name="backbone-best"),
]
