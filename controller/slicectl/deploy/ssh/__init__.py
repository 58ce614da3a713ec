"""Connections, keys, and many hosts at once."""
