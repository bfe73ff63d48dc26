"""Print annotated Python as C99. docs/architecture.md says which Python it takes."""
