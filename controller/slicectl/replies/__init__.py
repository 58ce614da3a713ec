"""What callers get: one class for each, which is the source of its JSON, its OpenAPI and its type in the client."""
