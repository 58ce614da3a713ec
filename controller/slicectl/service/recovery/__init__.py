"""Backups, and taking over after a loss."""
