"""The last stage: what in a family's history speaks against its own answers.

`family.py` runs it. To add a caveat, word it in projections/caveats/, and yield it from a check with its days.
"""
