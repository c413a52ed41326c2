"""The wording of every caveat. Each function makes one, and is called where its evidence is found.

To add one, write a function in the file for its subject. If no code in results/caveat.py fits it, add one there, and
a row to the table in docs/concepts.md. A message says what is doubtful, why, and what to do.
"""
