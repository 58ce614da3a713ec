"""What a server's callers share, at whichever door."""
