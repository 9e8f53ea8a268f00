"""The ``sklearn-onset`` command."""
