"""A link that is not sound says so wherever it is shown, and the backbone counts what works."""

import pytest

from orders.desk.operations import authorizations
from records.backbone.maps import network_map
from records.backbone.queries import advice, backbone_of
from records.models import Link, Pair
from tests.helpers import BY, DIAL, pdf_pages, text_of

NAME = "TWN.EA:TWN.MA"


def in_force(work, subject):
    asked = authorizations.request(work=work, subject=subject, reason="Splice", by=BY)
    authorizations.decide(authorization=asked.pk, granted=True, by=BY)
    authorizations.begin(authorization=asked.pk, by=BY)


def on_a_pair(town, link):
    town.terminal()
    town.edit(link, pairs="TWN.MA cable 7 pair 5")


def defective_pair(town, link):
    on_a_pair(town, link)
    town.edit(Pair.objects.get(number=5), defective="yes")


def cut_cable(town, link):
    on_a_pair(town, link)
    town.add("faults", fault="cable-cut", subject="TWN.MA/7")


def fault(kind):
    return lambda town, link: town.add("faults", fault=kind, subject=NAME)


# A plain pair takes 1500 Ω and spans 15 miles.
FLAWS = {
    "cut": (fault("cut"), "no pulses: it is cut"),
    "work": (lambda town, link: in_force("link", NAME), "no pulses: it is cut"),
    "pair": (defective_pair, "no pulses: it is cut (its pair in TWN.MA cable 7 is defective)"),
    "cable": (cut_cable, "no pulses: it is cut (with TWN.MA cable 7)"),
    "ohms": (lambda town, link: town.edit(link, ohms=1501), "no pulses: it is 1501 Ω"),
    "miles": (lambda town, link: town.edit(link, miles=16), "no pulses: it is 16 miles"),
    "lost": (fault("lost-pulse"), "loses a pulse from each digit"),
    "added": (fault("added-pulse"), "adds a pulse to each digit"),
}


def master_card(client):
    answer = client.get("/print/master-card/?of=Town")
    return pdf_pages(answer.getvalue())


def everywhere(client, town, link):
    pk = town.network.pk
    urls = [link.get_absolute_url(), f"/networks/{pk}/map/", f"/networks/{pk}/backbone/"]
    return [*(text_of(client.get(url)) for url in urls), master_card(client)[-1]]


@pytest.mark.parametrize("standby", [False, True])
@pytest.mark.parametrize("flaw", FLAWS)
def test_a_link_that_is_not_sound_says_so_everywhere(admin, town, flaw, standby):
    spoil, words = FLAWS[flaw]
    link = town.edit(Link.objects.get(), standby="yes" if standby else "no")
    if standby:  # the master card draws one only between offices that live links join
        town.office("TWN.NO", link_from="TWN.MA")
        town.add("links", **{"from": "TWN.NO", "to": "TWN.EA", "type": "two-way"})
    spoil(town, link)
    (drawn,) = (each for each in network_map(town.network)["links"] if each["problem"])
    assert drawn["problem"].startswith(f"{'Standby link' if standby else 'Link'} {NAME} ")
    assert (drawn["standby"], drawn["url"]) == (standby, link.get_absolute_url())
    assert [words in text for text in everywhere(admin, town, link)] == [True] * 4
    assert master_card(admin)[0].count("FAULT") == 2  # on the link, and in the legend


def test_a_link_at_its_limits_is_sound(admin, town):
    link = town.edit(Link.objects.get(), ohms=1500, miles=15)
    assert advice(backbone_of(town.network))["faulty_links"] == []
    assert not any(f"Link {NAME} carries" in text for text in everywhere(admin, town, link))
    assert master_card(admin)[0].count("FAULT") == 1


def test_a_link_tells_all_that_is_wrong_and_leads_to_each_cause(admin, town):
    link = Link.objects.get()
    defective_pair(town, link)
    town.edit(link, miles=16)
    lost = town.add("faults", fault="lost-pulse", subject=NAME)
    page = admin.get(link.get_absolute_url())
    for words in ("is defective", "it is 16 miles", "loses a pulse"):
        assert words in page.context["problem"]
    assert [cause.record for cause in page.context["link_causes"]] == [
        lost,
        Pair.objects.get(number=5),
    ]


def test_a_one_way_pair_that_the_far_relay_cannot_follow_is_not_sound(town):
    town.office("TWN.NO", unit={"relay_option": "T"})
    town.add("links", **{"from": "TWN.MA", "to": "TWN.NO", "type": "one-way", "ohms": 1400})
    (found,) = advice(backbone_of(town.network))["faulty_links"]
    assert found["link"] == "TWN.MA:TWN.NO" and "relay of TWN.NO unit 1" in found["problem"]


def test_a_standby_that_is_patched_in_is_drawn_as_live(admin, town):
    link = town.edit(Link.objects.get(), standby="yes")
    in_force("patch", NAME)
    assert [each["standby"] for each in network_map(town.network)["links"]] == [False]
    assert "is patched in now" in text_of(admin.get(link.get_absolute_url()))


def test_the_master_card_and_the_advice_count_only_what_works(admin, town):
    town.order(office="TWN.EA")
    town.assigned(office="TWN.EA")
    assert town.assigned(office="TWN.EA", loop_ohms=9000)["status"] == "held"
    backbone = backbone_of(town.network)
    assert advice(backbone)["alternates"] == [{"office": "TWN.EA", "protects": "1 station"}]
    assert "TWN.MA 1 station P TWN.EA 1 station" in master_card(admin)[0]


def test_a_dial_on_order_is_neither_drawn_as_working_nor_asked_for_again(admin, plant):
    network = plant.start(dial=False).order(**DIAL).office.network
    (piece,) = advice(backbone_of(network))["pieces"]
    assert (piece["has_dial"], piece["dial_on_order"]) == (False, True)
    page = text_of(admin.get(f"/networks/{network.pk}/backbone/"))
    assert "Its dial is on order" in page and "Order a control dial" not in page
    assert "0 stations P" not in master_card(admin)[0]
