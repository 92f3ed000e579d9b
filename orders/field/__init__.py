"""What people see and measure: rounds of tests, uses of the network, audits and meter sheets."""
