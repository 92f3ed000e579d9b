"""The pages that propose a project."""

from django.urls import path

from orders.projects.proposing import views

urlpatterns = [
    path("projects/propose/", views.choose, name="projects-propose"),
    path("projects/propose/<slug:proposer>/", views.propose, name="projects-propose"),
]
