"""Giving a network's map a backdrop, and taking it away."""

import io

from carw.practice.visible import visible
from carw.tables.problems import refusing
from carw.tables.reading import read_outlines
from records.backbone.models import Backdrop
from records.models import Network
from records.store.ledger import Actor, writing


def set_backdrop(*, network: Network, file: str, content: bytes, crs: str = "", by: Actor) -> None:
    with refusing("file"):
        shapes = read_outlines(io.BytesIO(content), file, crs)
    with writing(by, whole_plant=True, right="backdrop") as ledger:
        ledger.remove(list(Backdrop.objects.filter(network=network)))
        ledger.add([Backdrop(network=network, file=visible(file)[:200], shapes=shapes)])


def remove_backdrop(*, network: Network, by: Actor) -> None:
    with writing(by, whole_plant=True, right="backdrop") as ledger:
        ledger.remove(list(Backdrop.objects.filter(network=network)))
