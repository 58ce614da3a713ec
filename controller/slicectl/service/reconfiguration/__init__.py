"""Moving slices that run."""
