import pytest


@pytest.fixture
def town(plant):
    """A dial, and a unit with five siren lines, in an edition that lets them be shared."""
    return plant.start("cdw", unit={"siren_lines": 5})
