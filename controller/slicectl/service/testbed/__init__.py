"""The inventory, and the health of the hosts."""
