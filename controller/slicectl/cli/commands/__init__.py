"""Arguments in, one call, and a view of its reply."""
