"""The first stage: which announcements still stand, so that one action is applied once.

`actions.py` runs it. To add a linking rule, write it in `replacing.py` and list it in `RULES` there.
"""
