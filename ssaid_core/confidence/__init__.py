"""How far a candidate can be trusted: the paper's test and the network score."""
