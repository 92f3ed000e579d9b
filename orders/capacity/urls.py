"""The capacity page."""

from django.urls import path

from orders.capacity import views

urlpatterns = [path("capacity/", views.capacity_page, name="capacity")]
