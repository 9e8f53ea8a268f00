"""Stages that learn an activation from frames."""
