"""A memo's reading as a form, and back.

`shapes` says what the model holds, and `words` what to call it. `draft` is what the boxes hold, as text. `editing` adds
and removes rows, `reading` makes a memo of a draft, `checks` places the ledger's objections, and `preview` tries it.
"""
