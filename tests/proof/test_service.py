"""Loss is a set difference by station, dial and signal, and work in force hides none of it.

TWN.MA ⇄ TWN.EA ⇄ TWN.FA        the primary dial is at TWN.MA, and the one station at TWN.FA
"""

import pytest

from carw.tables.problems import Conflict
from orders.desk.models import Authorization
from orders.desk.operations import authorizations, troubles
from orders.desk.silencing import silenced_by
from orders.plant.operations import post_plant_step
from records.models import Link, Office, Station, Unit
from records.proof.models import Fault, WithoutWork
from records.store import saving
from records.store.ledger import Actor
from records.store.trial import Harmful, Trial
from tests.helpers import BY, DIAL, errors, exports

FAR = "BL-0001 TWN.FA"
NEAR_LINK, FAR_LINK = "TWN.EA:TWN.MA", "TWN.EA:TWN.FA"


@pytest.fixture
def chain(plant):
    plant.start()
    plant.office("TWN.EA", link_from="TWN.MA")
    plant.office("TWN.FA", link_from="TWN.EA")
    plant.far = plant.station(1, office="TWN.FA", line=1)
    return plant


def told(write, *, strict=False):
    """What a write says that it loses and gains: station and signals."""
    by = Actor("clerk", trial=Trial(strict=strict))
    write(by)
    impact = by.trial.impact.as_json()
    return tuple({e["station"]: e["signals"] for e in impact[side]} for side in ("lose", "gain"))


def adding(plant, table, /, **cells):
    return lambda by: saving.add(kind=plant.kind(table), rows=[cells], by=by)


def editing(plant, record, /, **cells):
    return lambda by: saving.edit(kind=plant.kind(record.section), pk=record.pk, cells=cells, by=by)


def removing(plant, record):
    return lambda by: saving.remove(kind=plant.kind(record.section), pk=record.pk, by=by)


def alternate_dial(office):
    terms = {"item": "CARW BL CONT D ALT", "customer": "Police", "loop_ohms": 200}
    return DIAL | terms | {"station": 4998, "office": office}


def requested(work, subject):
    return authorizations.request(work=work, subject=subject, reason="Repairs", by=BY)


def in_force(work, subject):
    asked = requested(work, subject)
    authorizations.decide(authorization=asked.pk, granted=True, by=BY)
    authorizations.begin(authorization=asked.pk, by=BY)
    return Authorization.objects.get(pk=asked.pk)


def step(order, name):
    return post_plant_step(order=order, step=name, initials="AB", by=BY)


def failures_of(order):
    for name in order.work:
        if (posted := step(order, name))["step"] == "test":
            return posted["test"]


def test_a_station_that_lacked_one_signal_can_lose_the_others(chain):
    assert told(editing(chain, chain.far, options="Q")) == ({FAR: [1]}, {})
    cut = adding(chain, "faults", fault="cut", subject=FAR_LINK)
    with pytest.raises(Harmful, match=r"Link TWN.EA:TWN.FA is cut"):
        told(cut, strict=True)
    assert told(cut) == ({FAR: [2, 3, 4]}, {})
    assert told(removing(chain, Fault.objects.get())) == ({}, {FAR: [2, 3, 4]})


def test_one_change_can_give_a_signal_and_take_another(chain):
    chain.edit(chain.far, options="Q")
    assert told(editing(chain, chain.far, options="N")) == ({FAR: [2]}, {FAR: [1]})


def test_a_wrong_lamp_is_a_signal_lost(chain):
    chain.edit(chain.far, options="Q")
    assert told(editing(chain, chain.far, reversed="yes")) == ({FAR: [2, 3, 4]}, {})


def test_silence_does_not_mend_a_restriction(chain):
    chain.edit(chain.far, item="CARW BL REC (Restrict 1)")  # with both straps, so it gets signal 1
    assert told(adding(chain, "faults", fault="open", subject=FAR)) == ({FAR: [2, 3, 4]}, {})


def test_an_overloaded_station_can_still_be_cut_off(chain):
    chain.edit(Office.objects.get(code="TWN.FA"), ringing_ma=5)
    assert told(adding(chain, "faults", fault="open", subject=FAR)) == ({FAR: [1, 2, 3, 4]}, {})


def test_to_be_cut_off_from_the_only_dial_that_still_works_is_a_loss(chain):
    assert told(adding(chain, "stations", **alternate_dial("TWN.EA"))) == ({}, {})
    chain.add("faults", fault="cut", subject=NEAR_LINK)
    lose, _ = told(adding(chain, "faults", fault="cut", subject=FAR_LINK))
    assert lose == {FAR: [1, 2, 3, 4]}


def test_a_dial_that_comes_goes_or_is_renamed_counts_only_for_what_no_other_gives(chain):
    chain.add("faults", fault="cut", subject=NEAR_LINK)
    assert told(adding(chain, "stations", **alternate_dial("TWN.EA"))) == ({}, {FAR: [1, 2, 3, 4]})
    assert told(editing(chain, Office.objects.get(code="TWN.MA"), office="TWN.NO")) == ({}, {})
    alternate = Station.objects.get(number=4998)
    assert told(removing(chain, alternate)) == ({FAR: [1, 2, 3, 4]}, {})


def test_a_failing_station_that_comes_or_goes_gains_or_loses_what_it_gets(chain):
    cells = {"station": 2, "item": "CARW BL REC", "customer": "Clinic", "office": "TWN.MA"}
    partly = adding(chain, "stations", **cells, unit="1", line=1, options="Q")
    assert told(partly) == ({}, {"BL-0002 TWN.MA": [2, 3, 4]})
    gone = removing(chain, Station.objects.get(number=2))
    assert told(gone) == ({"BL-0002 TWN.MA": [2, 3, 4]}, {})


@pytest.mark.parametrize(
    ("work", "subject"), [("bay", "TWN.EA"), ("link", NEAR_LINK), ("rco", "TWN.FA/1")]
)
def test_work_in_force_hides_no_harm(chain, work, subject):
    begun = in_force(work, subject)
    assert told(editing(chain, chain.far, options="Q")) == ({FAR: [1]}, {})
    assert told(removing(chain, Link.objects.last())) == ({FAR: [2, 3, 4]}, {})
    assert told(lambda by: authorizations.restore(authorization=begun.pk, by=by)) == ({}, {})
    assert not WithoutWork.objects.exists()


def test_a_patched_standby_hides_no_harm(chain):
    chain.add("links", **{"from": "TWN.MA", "to": "TWN.FA"}, type="two-way", standby="yes")
    in_force("patch", "TWN.FA:TWN.MA")
    assert "TWN.FA" in failures_of(chain.circuit_order("remove", "TWN.EA", "TWN.FA"))[0]


def test_other_work_hides_no_harm_to_what_a_patch_serves(chain):
    chain.add("links", **{"from": "TWN.MA", "to": "TWN.FA"}, type="two-way", standby="yes")
    chain.add("faults", fault="cut", subject=FAR_LINK)
    in_force("patch", "TWN.FA:TWN.MA")
    in_force("rco", "TWN.FA/1")
    assert told(editing(chain, chain.far, options="Q")) == ({FAR: [1]}, {})
    assert FAR in failures_of(chain.circuit_order("remove", "TWN.MA", "TWN.FA"))[0]


def test_it_is_no_gain_that_a_new_fault_accounts_for_a_report(chain):
    chain.add("stations", **alternate_dial("TWN.EA"))
    troubles.report(station=FAR, seen=dict.fromkeys("1234", "nothing"), by=BY)
    assert told(adding(chain, "faults", fault="cut", subject=NEAR_LINK))[1] == {}


def test_during_bay_work_an_order_to_remove_the_only_link_fails_its_test(chain):
    in_force("bay", "TWN.FA")
    assert FAR in failures_of(chain.circuit_order("remove", "TWN.EA", "TWN.FA"))[0]


@pytest.mark.parametrize("kind", ["cut", "lost-pulse"])
def test_a_link_s_test_sees_its_faults_whatever_the_order_calls_it(chain, kind):
    chain.add("faults", fault=kind, subject=FAR_LINK)
    order = chain.circuit_order("change", "TWN.EA", "TWN.FA", type="one-way", ohms=500, miles=5)
    assert "standing fault" in failures_of(order)[0]
    assert chain.dry_run(pending=True)["verdict"] == "fail"


def test_authorized_work_is_no_fault_and_ends_none(chain):
    cut = chain.add("faults", fault="cut", subject=FAR_LINK)
    work = in_force("link", FAR_LINK)
    assert (work.fault, exports()["faults"].count("cut")) == (cut, 1)
    authorizations.restore(authorization=work.pk, by=BY)
    assert errors(chain.dry_run()) == [("unreachable", "TWN.FA")]


def test_work_does_not_keep_its_own_link_or_unit_from_being_removed(chain):
    on_the_link, on_the_unit = in_force("link", FAR_LINK), requested("unit", "TWN.EA/1")
    chain.add("links", **{"from": "TWN.MA", "to": "TWN.FA"}, type="two-way")
    chain.remove(Link.objects.get(target__code="TWN.FA", source__code="TWN.EA"))
    chain.remove(Unit.objects.get(office__code="TWN.EA"))
    chain.office("TWN.GA", unit=False, link_from="TWN.EA")
    assert chain.dry_run()["verdict"] == "pass"
    authorizations.restore(authorization=on_the_link.pk, by=BY)
    authorizations.decide(authorization=on_the_unit.pk, granted=True, by=BY)
    with pytest.raises(Conflict, match="has been taken out"):
        authorizations.begin(authorization=on_the_unit.pk, by=BY)


def test_an_authorization_says_whom_it_silences_now(chain):
    in_force("link", NEAR_LINK)
    asked = requested("link", FAR_LINK)
    assert silenced_by(asked) == [FAR]  # though the other work has silenced it already
    chain.station(2, office="TWN.FA", line=2, options="Q")
    chain.station(3, office="TWN.FA", line=3, jumper="off")
    assert silenced_by(asked) == [FAR, "BL-0002 TWN.FA"]
    chain.add("links", **{"from": "TWN.MA", "to": "TWN.FA"}, type="two-way")
    assert silenced_by(asked) == []


def test_work_in_force_hides_no_harm_from_a_station_test(plant):
    plant.start(ringing_ma=20, unit={"type": 5, "lines": 5})
    plant.unit(unit="2", type=5, lines=5)
    plant.station(1, unit="2", line=1, options="")
    order = plant.order(unit="1")
    plant.assign(order)
    in_force("rco", "TWN.MA/2")
    plant.edit(Office.objects.get(), ringing_ma=10)  # enough for one set, and there are two
    assert "draws 20 mA" in plant.complete(order)[0]["test"][0]
