"""Stages from recordings to frames, and from frames to frames."""
