"""From documents to events: offering each memo to the log, deciding what it is, and reviewing it later."""
