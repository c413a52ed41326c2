"""The pure fold: memos in, bitemporal rows out. No I/O."""
