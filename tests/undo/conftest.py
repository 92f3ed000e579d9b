import pytest

from orders.undo.later import CannotUndo
from orders.undo.operations import undo
from records.store.ledger import Actor
from records.store.models import ChangeSet
from records.store.trial import Trial
from tests.proof.machine.reading import stored_rows


def latest():
    return ChangeSet.objects.first().pk


def take_back(changeset, **options):
    return undo(changeset=changeset, by=Actor("tester", trial=Trial()), **options)


def refused(changeset):
    """What is in the way. Nothing has been written."""
    rows, last = stored_rows(), latest()
    with pytest.raises(CannotUndo) as refusal:
        take_back(changeset)
    assert (stored_rows(), latest()) == (rows, last)
    return refusal.value


def in_the_way(changeset):
    return [each.changeset.pk for each in refused(changeset).obstacles if each.changeset]


@pytest.fixture
def town(plant):
    return plant.start(ac_volts=80, earth_volts=0)
