"""The serial bench behind the `restation-hil` command. Its modules are not public; its wire protocol is."""
