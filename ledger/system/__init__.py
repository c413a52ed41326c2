"""The process and the file system: entry points, waits, other processes, and opening and writing files safely."""
