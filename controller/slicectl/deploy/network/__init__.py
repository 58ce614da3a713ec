"""Tunnels, and their shaping."""
