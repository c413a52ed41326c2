"""The stored format, and the values that it is made of. No I/O."""
