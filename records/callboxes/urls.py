"""The pages of the call-box plant."""

from django.urls import path

from records.callboxes import views

urlpatterns = [
    path("concentrators/<id:pk>/traffic/", views.traffic, name="traffic"),
    path("concentrators/<id:pk>/test-frame/", views.test_frame, name="test-frame"),
    *(url for section in views.SECTIONS for url in section.urls()),
]
