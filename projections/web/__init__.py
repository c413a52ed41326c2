"""The pages of `caledger serve`. They call only the public API, and no other command imports them.

    serving.py   Listening on a port.
    app.py       The site: its pages, templates and error pages.
    guard.py     Who may read, and who may change the ledger.
    site.py      What every page has at hand.

Then a module for each page, with its templates in templates/:

    home.py       with listing.py and uploads.py
    contract.py   with asked.py, worth.py, chart.py and past.py
    memo.py
    review.py     with form/
    positions.py
"""
