"""The third stage: what an exercise waits for. `apply` calls `settle.py` for each step.

A contract is in delayed settlement exactly while it has an open obligation.
"""
