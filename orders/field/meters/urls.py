from django.urls import path

from orders.field.meters import views
from records.models import Office, Station

_STATION, _OFFICE = {"model": Station}, {"model": Office}

urlpatterns = [
    path("stations/<id:pk>/meter/", views.meter_sheet, _STATION, name="stations-meter"),
    path("offices/<id:pk>/meter/", views.meter_sheet, _OFFICE, name="offices-meter"),
    path("stations/<id:pk>/meter/correct/", views.correct, _STATION, name="stations-meter-correct"),
    path("offices/<id:pk>/meter/correct/", views.correct, _OFFICE, name="offices-meter-correct"),
    path("creeping-loops/", views.creeping, name="creeping-loops"),
]
