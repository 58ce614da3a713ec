"""What `serve` does by itself."""
