"""The second stage: what the steps that stand do to their contracts.

`timeline.py` goes through the days, `day.py` through one day's steps, and `effect.py` applies one step.
"""
