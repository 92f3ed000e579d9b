"""The pages of jobs."""

from django.urls import path

from records.jobs import views

urlpatterns = [
    path("jobs/", views.job_list, name="jobs"),
    path("jobs/<id:pk>/", views.job, name="jobs-detail"),
    path("jobs/<id:pk>/cancel/", views.cancel, name="jobs-cancel"),
    path("jobs/<id:pk>/file/", views.output, name="jobs-file"),
]
