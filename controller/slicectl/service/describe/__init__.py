"""From the model to documents. It reads no store."""
