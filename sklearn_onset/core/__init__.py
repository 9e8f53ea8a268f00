"""Audio, frames, input checks and the bases of all estimators."""
