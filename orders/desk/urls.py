"""The desk's pages."""

from django.urls import path

from orders.desk.views import desk, troubles

urlpatterns = [
    path("desk/", desk.desk, name="desk"),
    path("log/", desk.log, name="log"),
    path("authorizations/", desk.authorization_list, name="authorizations"),
    path("authorizations/add/", desk.request_authorization, name="authorizations-add"),
    path("authorizations/<id:pk>/", desk.authorization, name="authorizations-detail"),
    *(
        path(
            f"authorizations/<id:pk>/{step}/",
            desk.advance_authorization,
            {"step": step},
            name=f"authorizations-{step}",
        )
        for step in ("decide", "begin", "restore")
    ),
    path("troubles/", troubles.trouble_list, name="troubles"),
    path("troubles/add/", troubles.take_report, name="troubles-add"),
    path("troubles/add-part/", troubles.take_part_report, name="troubles-add-part"),
    path("troubles/<id:pk>/", troubles.trouble, name="troubles-detail"),
    *(
        path(f"troubles/<id:pk>/{step}/", troubles.advance, {"step": step}, name=f"troubles-{step}")
        for step in ("confirm", "dispatch", "clear")
    ),
    path("troubles/<id:pk>/close/", troubles.close, name="troubles-close"),
]
