"""The pages of orders, files, jobs and the desk."""

from django.urls import path

from orders.views import desk, entry, files, home, jobs, orders, troubles

urlpatterns = [
    path("", home.home, name="home"),
    path("queues/", home.queues, name="queues"),
    path("search/", home.search, name="search"),
    path("names/", home.names, name="names"),
    path("orders/", orders.orders, name="orders"),
    path("orders/add/", entry.add, name="orders-add"),
    path("orders/loop/", entry.loop, name="orders-loop"),
    path("orders/assign/", orders.assign_all, name="assign"),
    path("orders/complete/", orders.complete, name="complete"),
    path("orders/<id:pk>/", orders.order, name="orders-detail"),
    path("orders/<id:pk>/edit/", entry.edit, name="orders-edit"),
    path("orders/<id:pk>/assign/", orders.assign, name="orders-assign"),
    path("orders/<id:pk>/withdraw/", orders.withdraw, name="orders-withdraw"),
    path("orders/<id:pk>/cancel/", orders.cancel, name="orders-cancel"),
    path("orders/<id:pk>/complete/", orders.complete, name="orders-complete"),
    path("orders/<id:pk>/steps/<slug:step>/", orders.step, name="orders-step"),
    path("p102s/", orders.p102s, name="p102s"),
    path("removals/<id:pk>/send/", orders.send_removal, name="removals-send"),
    path("offices/<id:pk>/rebalance/", orders.rebalance, name="rebalance"),
    path("offices/<id:pk>/e4052/", files.e4052, name="e4052"),
    path("offices/<id:pk>/calling-list/", troubles.calling_list, name="calling-list"),
    path("load/", files.load, name="load"),
    path("load/<id:pk>/", files.load_again, name="load-again"),
    path("templates/<slug:kind>/", files.template, name="template"),
    path("plan/", files.plan, name="plan"),
    path("plan/<id:pk>/apply/", files.apply_plan, name="plan-apply"),
    path("cards/", files.cards, name="cards"),
    path("print-runs/", files.print_run, name="print-runs"),
    path("print/<slug:form>/", files.print_paper, name="print"),
    path("dryruns/add/", jobs.start_dry_run, name="dryruns-add"),
    path("jobs/", jobs.job_list, name="jobs"),
    path("jobs/<id:pk>/", jobs.job, name="jobs-detail"),
    path("jobs/<id:pk>/cancel/", jobs.cancel, name="jobs-cancel"),
    path("jobs/<id:pk>/file/", jobs.output, name="jobs-file"),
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
    path("troubles/<id:pk>/", troubles.trouble, name="troubles-detail"),
    *(
        path(f"troubles/<id:pk>/{step}/", troubles.advance, {"step": step}, name=f"troubles-{step}")
        for step in ("confirm", "dispatch", "clear")
    ),
    path("troubles/<id:pk>/close/", troubles.close, name="troubles-close"),
    path("routine-tests/", troubles.routine_tests, name="routine-tests"),
    path("routine-tests/add/", troubles.post_routine_test, name="routine-tests-add"),
]
