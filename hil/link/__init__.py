"""Serial lines, and the protocol run over them."""
