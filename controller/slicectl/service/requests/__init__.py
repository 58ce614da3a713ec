"""From an RSpec to a slice that holds capacity."""
