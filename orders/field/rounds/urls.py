from django.urls import path

from orders.field.rounds import calling, views

urlpatterns = [
    path("round/", views.the_round, name="round"),
    path("offices/<id:pk>/calling-list/", views.calling_list, name="calling-list"),
    path("routine-tests/", views.routine_tests, name="routine-tests"),
    path("routine-tests/add/", calling.post_routine_test, name="routine-tests-add"),
    path("networks/<id:pk>/call/", calling.call, name="round-call"),
]
