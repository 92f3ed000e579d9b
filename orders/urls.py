"""The pages of orders and files."""

from django.urls import include, path

from orders.views import bulk, cures, dryruns, entry, files, home, orders, printing, start, work

urlpatterns = [
    path("", home.home, name="home"),
    path("start/", start.start, name="start"),
    path("queues/", home.queues, name="queues"),
    path("search/", home.search, name="search"),
    path("names/", home.names, name="names"),
    path("orders/", orders.orders, name="orders"),
    path("orders/add/", entry.add, name="orders-add"),
    path("orders/loop/", entry.loop, name="orders-loop"),
    path("orders/assign/", bulk.assign, name="assign"),
    path("orders/complete/", bulk.complete, name="complete"),
    path("orders/cancel/", bulk.cancel, name="cancel"),
    path("orders/edit/", bulk.edit, name="orders-edit-many"),
    path("orders/print/", printing.print_orders, name="orders-print"),
    path("orders/cards/", printing.cards_of_orders, name="orders-cards"),
    path("orders/<id:pk>/", orders.order, name="orders-detail"),
    path("orders/<id:pk>/edit/", entry.edit, name="orders-edit"),
    path("orders/<id:pk>/assign/", work.assign, name="orders-assign"),
    path("orders/<id:pk>/cure/", cures.cure, name="orders-cure"),
    path("orders/<id:pk>/withdraw/", work.withdraw, name="orders-withdraw"),
    path("orders/<id:pk>/cancel/", work.cancel, name="orders-cancel"),
    path("orders/<id:pk>/complete/", work.complete, name="orders-complete"),
    path("orders/<id:pk>/steps/<slug:step>/", work.step, name="orders-step"),
    path("p102s/", orders.p102s, name="p102s"),
    path("p102s/print/", printing.print_p102s, name="p102s-print"),
    path("removals/<id:pk>/send/", orders.send_removal, name="removals-send"),
    path("offices/<id:pk>/rebalance/", orders.rebalance, name="rebalance"),
    path("offices/<id:pk>/e4052/", printing.e4052, name="e4052"),
    path("load/", files.load, name="load"),
    path("load/<id:pk>/", files.load_again, name="load-again"),
    path("templates/<slug:kind>/", files.template, name="template"),
    path("cards/", printing.cards, name="cards"),
    path("print-runs/", printing.print_run, name="print-runs"),
    path("print/<slug:form>/", printing.print_paper, name="print"),
    path("dryruns/add/", dryruns.start_dry_run, name="dryruns-add"),
    path("", include("orders.desk.urls")),
    path("", include("orders.planning.urls")),
]
