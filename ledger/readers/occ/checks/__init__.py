"""Stage 5: the steps against the text. A contradiction holds the memo, and what is left over is a doubt."""
