"""The mode machine, and what it runs in each cycle. With the library's entries, it alone sees the whole memory."""
