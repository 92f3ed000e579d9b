"""The pages of projects."""

from django.urls import path

from orders.projects import views

urlpatterns = [
    path("projects/", views.projects, name="projects"),
    path("projects/<id:pk>/", views.project, name="projects-detail"),
]
