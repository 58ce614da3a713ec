"""config.yaml, a section at a time, and the hosts file."""
