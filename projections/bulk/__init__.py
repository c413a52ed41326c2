"""Whole frames and files: the point-in-time join, and the export."""
