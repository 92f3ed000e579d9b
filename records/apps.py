from django.db.backends.signals import connection_created

from carw.databases import turn_off_jit
from carw.rooms import RoomsConfig
from records.store.matching import teach_sqlite


class RecordsConfig(RoomsConfig):
    default = True
    name = "records"
    rooms = (
        "store", "web", "accounts", "jobs", "notices", "proof", "callboxes", "backbone", "outages",
    )  # fmt: skip

    def ready(self) -> None:
        connection_created.connect(turn_off_jit)
        connection_created.connect(teach_sqlite)
