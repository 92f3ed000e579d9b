"""What a map is drawn from."""

import pytest
import shapely

from carw.environment import BadSetting, tile_server
from carw.planning.ground import ground
from records.backbone.maps import network_map
from records.models import Network


def test_the_ground_knows_land_from_sea():
    kinds = {each["properties"]["kind"]: each["geometry"] for each in ground((-125, 46, -120, 50))}
    land = shapely.geometry.shape(kinds["land"]).geoms
    mount_rainier, open_sea = shapely.Point(-121.76, 46.85), shapely.Point(-124.9, 47)
    assert [any(part.contains(at) for part in land) for at in (mount_rainier, open_sea)] == [
        True,
        False,
    ]
    assert shapely.geometry.shape(kinds["countries"]).distance(shapely.Point(-121, 49)) < 0.01


def test_a_station_shows_whether_it_would_be_warned(plant):
    plant.start(latitude=47, longitude=-122)
    for number in (1, 2):
        plant.station(number, line=number, latitude=47.01, longitude=-122)
    plant.assigned(latitude=47.02, longitude=-122)
    plant.add("faults", fault="open", subject="2")
    chart = network_map(Network.objects.get())
    assert [(each["name"][:7], each["state"]) for each in chart["stations"]] == [
        ("BL-0002", "unwarned"), ("BL-0001", "warned"), ("BL-0003", "ordered"),
    ]  # fmt: skip


def test_pictures_come_from_elsewhere_only_where_the_operator_names_a_server(
    admin, settings, monkeypatch
):
    assert "img-src 'self' data:;" in admin.get("/")["Content-Security-Policy"]
    monkeypatch.setenv("CARW_TILES", "https://{s}.tiles.example.org/{z}/{x}/{y}.png")
    settings.CARW_TILES, settings.CARW_TILES_ORIGIN = tile_server("CARW_TILES")
    assert "data: https://*.tiles.example.org;" in admin.get("/")["Content-Security-Policy"]
    monkeypatch.setenv("CARW_TILES", "https://tiles.example.org; script-src *")
    with pytest.raises(BadSetting, match="should be like"):
        tile_server("CARW_TILES")
