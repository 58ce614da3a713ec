"""The default algorithm: the paper's MIP in path form, over the hosts and paths that a search finds promising."""
