"""The page of outages."""

from django.urls import path

from records.outages import views

urlpatterns = [path("outages/", views.outages, name="outages")]
