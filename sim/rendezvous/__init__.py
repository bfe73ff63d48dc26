"""Rendezvous scenarios, from the file to the report. docs/rendezvous.md is their manual."""
