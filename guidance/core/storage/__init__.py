"""Load a plan, and write and restore a snapshot. No file is trusted."""
