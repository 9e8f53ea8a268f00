"""Reading and writing audio, annotations and models."""
