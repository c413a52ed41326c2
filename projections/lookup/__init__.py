"""The one way to an answer."""
