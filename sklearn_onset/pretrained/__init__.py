"""The shipped models and the functions that run them."""
