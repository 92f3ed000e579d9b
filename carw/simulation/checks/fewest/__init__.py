"""The fewest faults that together give every failure as it was seen, and contradict no pass."""
