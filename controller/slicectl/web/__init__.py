"""The console: pages rendered on the server, one more door onto the service."""
