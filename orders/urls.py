"""The pages of orders and files."""

from django.urls import include, path

from orders.views import dryruns, entry, files, home, orders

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
    path("load/", files.load, name="load"),
    path("load/<id:pk>/", files.load_again, name="load-again"),
    path("templates/<slug:kind>/", files.template, name="template"),
    path("cards/", files.cards, name="cards"),
    path("print-runs/", files.print_run, name="print-runs"),
    path("print/<slug:form>/", files.print_paper, name="print"),
    path("dryruns/add/", dryruns.start_dry_run, name="dryruns-add"),
    path("", include("orders.desk.urls")),
    path("", include("orders.planning.urls")),
]
