from django.urls import path

from records.notices import views

urlpatterns = [
    path("notices/", views.notices, name="notices"),
    path("notices/test/", views.send_a_test, name="notices-test"),
]
