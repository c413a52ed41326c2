"""One question a file. Each reads a view of the tables and returns a model."""
