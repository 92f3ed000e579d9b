from carw.rooms import RoomsConfig


class RecordsConfig(RoomsConfig):
    default = True
    name = "records"
    rooms = ("store", "web", "accounts", "jobs", "notices", "proof", "callboxes", "backbone")
