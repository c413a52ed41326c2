"""The one way to an answer. The questions, the books and the join all come through here. Start at `answer.py`."""
