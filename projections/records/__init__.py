"""A vendor's records of what contracts deliver, against the ledger. Nothing is fetched or stored.

vendors.py    Where does each vendor put each fact?
reading.py    Is the file JSON or CSV? from_json.py and from_csv.py read it, and cells.py its single values.
record.py     What does the file state?
comparing.py  Does one record agree with the ledger's terms?
reconcile.py  What is the answer for each root?
"""
