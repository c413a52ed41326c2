"""The market with every behaviour at once."""

from futures_market import FuturesMarket
from settling_market import SettlingMarket


class FullMarket(SettlingMarket, FuturesMarket):
    pass
