"""The service's interface, and its implementation over REST. It loads no solver and no store."""
