"""Annotated folders and synthesised music."""
