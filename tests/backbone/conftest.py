import pytest

from records.models import Network
from tests.helpers import Plant

HERE = {"latitude": 47.01, "longitude": -122}


class Town(Plant):
    """TWN.MA with the dial and station 1, and TWN.EA beyond a link with station 2."""

    @property
    def network(self):
        return Network.objects.get(name="Town")

    def add_boxes(self):
        self.add("headquarters", headquarters="North", service="fire")
        self.concentrator("City", fire_headquarters="North", test_number=9990)

    def box(self, number, line, **cells):
        return self.add("boxes", box=number, concentrator="City", line=line, loop_ohms=500, **cells)

    def direct_box(self, number, **cells):
        usual = {"headquarters": "North", "office": "TWN.MA", "loop_ohms": 500}
        return self.add("boxes", box=number, **usual | cells)


@pytest.fixture
def town(db):
    town = Town().start(latitude=47, longitude=-122, ringing_ma=500)
    town.office("TWN.EA", link_from="TWN.MA", latitude=47, longitude=-121.9, ringing_ma=500)
    town.first = town.station(1, line=1, **HERE)
    town.second = town.station(2, line=1, office="TWN.EA", **HERE)
    return town
