"""Every span of days that a rule depends on. All but the last are our judgement, not a clearing house's rule."""

from datetime import date, timedelta

ONE_DAY = timedelta(days=1)

# Linking memos to actions

NEARBY = timedelta(days=10)
"""An update can follow its action's date by a few days. Much later, it is about another action."""

POSTPONED_AT_MOST = timedelta(days=25)
"""The same terms this soon after are more likely one action put back than two. A monthly payout is further apart."""

RECENT = timedelta(days=45)
"""A memo reaches an action older than this only by citing it. A quarterly payout is further apart."""

LONG_WEEKEND = timedelta(days=4)
"""Futures can be adjusted a business day before or after the options."""

# Cash in lieu and delays

CORRECTED_WITHIN = timedelta(days=45)
"""This soon after a payment, a memo may be about that payment without saying that it is a correction."""

PAID_UNDER_OLD_ROOT_WITHIN = timedelta(days=30)
"""A payment can still name the root that its contracts left a few weeks ago."""

LONG_DELAY = timedelta(days=30)
"""Cash in lieu is usually fixed within days. After this, the memo that fixed it is more likely missing."""

DETERMINED_WITHIN = timedelta(days=365)
"""Even a slow election or payment is over in a year. A later memo is more likely about another one."""

# Announcements and documents

LONG_UNDATED = timedelta(days=365)
"""A deal with no expected date is taken to be overdue after a year."""

REPORT_CONFIRMS_FOR_TRADING_DAYS = 5
"""A report that is a week old says little about today."""

STALE_LEDGER = timedelta(days=30)
"""OCC publishes memos on nearly every business day, so a ledger this far behind lacks many."""

# Ended roots

RELISTED_AFTER = timedelta(days=30)
"""Memos and statements about a contract trail its end. A month on, its root can be another's."""

LONGEST_SERIES_MONTHS = 40
"""Exchanges list series up to 39 months ahead."""


def longest_expiry(day: date) -> date:
    """No series listed by that day runs past this one."""
    year, month = divmod(day.year * 12 + day.month - 1 + LONGEST_SERIES_MONTHS, 12)
    return date(year, month + 1, 1) + timedelta(days=day.day - 1) if year < date.max.year else date.max
