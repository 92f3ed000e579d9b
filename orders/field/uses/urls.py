from django.urls import path

from orders.field.uses import views

urlpatterns = [
    path("uses/", views.use_list, name="uses"),
    path("uses/add/", views.record_use, name="uses-add"),
    path("uses/<id:pk>/", views.one_use, name="uses-detail"),
    path("uses/<id:pk>/reports/", views.add_reports, name="uses-report"),
]
