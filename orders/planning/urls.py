"""The pages of plans."""

from django.urls import path

from orders.planning import views

urlpatterns = [
    path("plan/", views.plan, name="plan"),
    path("plan/<id:pk>/apply/", views.apply_plan, name="plan-apply"),
    path("plan/<id:pk>/columns/", views.change_columns, name="plan-columns"),
    path("plan/<id:pk>/offices/", views.change_offices, name="plan-offices"),
]
