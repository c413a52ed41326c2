"""Stage 2: labelled fields and their values, and the outline that they make with the prose."""
