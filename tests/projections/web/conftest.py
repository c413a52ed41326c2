"""The site on the test's own ledger, through Flask's client."""

import re

import pytest

from projections.web.app import app_for
from projections.web.site import Site

SECRET = "the-secret"


@pytest.fixture
def visitor(ledger, contracts):
    """A browser that has not been given the secret."""
    return app_for(Site(ledger, contracts, SECRET)).test_client()


@pytest.fixture
def keeper(ledger, contracts):
    """A browser that has opened the printed address. `keeper.send(path, **fields)` posts with the form token."""
    client = app_for(Site(ledger, contracts, SECRET)).test_client()
    home = client.get(f"/?secret={SECRET}", follow_redirects=True).text
    [client.token] = set(re.findall(r'name="token" value="(\w+)"', home))
    client.send = lambda path, **fields: client.post(path, data={"token": client.token, **fields})
    return client
