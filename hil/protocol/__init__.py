"""The wire protocol of docs/protocol.md: bytes in, messages out, and no I/O or clock."""
