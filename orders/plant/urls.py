"""The pages of circuit orders."""

from django.urls import path

from orders.plant import views

urlpatterns = [
    *views.SECTION.urls(),
    path("circuit_orders/<id:pk>/steps/<slug:step>/", views.step, name="circuit_orders-step"),
    path("circuit_orders/<id:pk>/cancel/", views.cancel, name="circuit_orders-cancel"),
]
