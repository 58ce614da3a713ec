"""The life of a slice, from its review to its end."""
