"""Lab hosts that are whole emulated machines, prepared as real ones are."""
