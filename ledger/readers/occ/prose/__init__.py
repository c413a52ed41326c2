"""Stage 3: what the prose says, in formulas, tables and known wordings."""
