"""Scores of detected events, and their scorers."""
