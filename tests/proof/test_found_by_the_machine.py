"""What the state machine has found, each as a plain test."""

import pytest

from carw.tables.problems import Refusal


@pytest.mark.parametrize(
    ("fault", "value"), [("crosspoint", "1"), ("leak", ""), ("cross-connection", "1"), ("open", "")]
)
def test_a_fault_on_a_direct_line_is_refused(plant, fault, value):
    plant.start()
    plant.add("headquarters", headquarters="North Fire", service="fire")
    plant.add("boxes", box=1025, headquarters="North Fire", office="TWN.MA")
    with pytest.raises(Refusal, match="direct line, which is not simulated"):
        plant.add("faults", fault=fault, subject="Box 1025 North Fire", value=value)
