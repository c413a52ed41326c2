"""Stage 4: fields and prose become the dated steps of each contract."""
