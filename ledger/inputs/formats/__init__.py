"""File formats: bytes to the files inside them, to text or to rows. Nothing here knows what a memo says."""
