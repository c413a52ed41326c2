"""JSE market notices: `heading` and `title`, then `factors` or `rename`, then `accounting`. `notice` runs them."""

from ledger.readers.jse.heading import is_jse, jse_copies, jse_numbers
from ledger.readers.jse.notice import read_jse

__all__ = ["is_jse", "jse_copies", "jse_numbers", "read_jse"]
