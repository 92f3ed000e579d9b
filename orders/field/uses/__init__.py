"""Uses of the network: the daily test, the siren test and test 9."""
