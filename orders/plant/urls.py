"""The pages of plant orders, which are the same for both kinds."""

from django.urls import path

from orders.plant import views

urlpatterns = []
for section in views.SECTIONS:
    name = section.kind.name
    urlpatterns += [
        *section.urls(),
        path(f"{name}/<id:pk>/steps/<slug:step>/", section.step, name=f"{name}-step"),
        path(f"{name}/<id:pk>/complete/", section.complete, name=f"{name}-complete"),
        path(f"{name}/<id:pk>/cancel/", section.cancel, name=f"{name}-cancel"),
    ]
