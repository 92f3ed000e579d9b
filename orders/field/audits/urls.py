from django.urls import path

from orders.field.audits import filling, views

urlpatterns = [
    path("audits/", views.audits, name="audits"),
    path("offices/<id:pk>/audit/", views.audit, name="audit"),
    path("offices/<id:pk>/audit/sheet/", views.sheet, name="audit-sheet"),
    path("offices/<id:pk>/audit/fill/", filling.fill, name="audit-fill"),
    path("offices/<id:pk>/audit/correct/", views.correct, name="audit-correct"),
]
