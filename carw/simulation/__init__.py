"""The equipment in simulated time, and the checks that compare it with what was ordered.

Nothing here reaches real equipment: an alert is only ever simulated.
"""

SIMULATION_NOTICE = "Simulation only: no alert was sent and no equipment was operated."
