from carw.rooms import RoomsConfig


class OrdersConfig(RoomsConfig):
    default = True
    name = "orders"
    rooms = ("desk", "plant", "planning")
