"""Containers and VMs: their start-up, their services and their moves."""
