"""From what a user names to documents: files, folders, archives, their formats and their limits."""
