"""From activations to onset times, and whole onset detectors."""
