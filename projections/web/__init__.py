"""The pages of `caledger serve`. They call only the public API, and no other command imports them.

    serving.py   Listening on a port.
    app.py       The site: its pages, templates and error pages.
    guard.py     Who may read, and who may change the ledger.
    site.py      What every page has at hand.

Each other module is one page, with its templates in templates/.
"""
