"""Answers as people read them: terminal text, CSV and the HTML report."""
