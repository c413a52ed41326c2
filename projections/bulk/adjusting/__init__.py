"""Back-adjusting: every row of a contract in the terms that it has on one day, the *last day*.

roles.py      Which columns hold labels, strikes, prices, counts and the underlying's price?
placing.py    What does each quoted series become by the last day? (With ends.py.)
survey.py     What does only the whole table show: shared labels, merged series, and series that became cash?
breaks.py     Where do series vanish with no memo?
rewriting.py  What does each column of a row become?
cells.py      Writing a new value in its column's own type and spelling.
closing.py    The closing rows of series that became cash.
chain.py      The two passes over the rows: survey, then rewrite.
running.py    The same for a Polars frame, a pandas frame (with for_pandas.py) and a file.
"""
