"""What callers send: one class for each operation, with its right, its route and its use case."""
