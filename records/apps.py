from django.db.backends.signals import connection_created

from carw.databases import turn_off_jit
from carw.rooms import RoomsConfig


class RecordsConfig(RoomsConfig):
    default = True
    name = "records"
    rooms = ("store", "web", "accounts", "jobs", "notices", "proof", "callboxes", "backbone")

    def ready(self) -> None:
        connection_created.connect(turn_off_jit)
