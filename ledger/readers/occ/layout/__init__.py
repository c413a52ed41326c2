"""Stage 1: the words of a memo are laid out afresh, so that its own line breaks carry no meaning."""
