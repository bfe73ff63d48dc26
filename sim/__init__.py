"""The closed-loop simulator behind the `restation` command. Its modules are not public."""
