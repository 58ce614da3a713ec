"""Each takes a problem and its prices, and proposes a solution."""
