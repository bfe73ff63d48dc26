"""What guidance stores: plans, snapshots and logs. docs/formats.md describes each."""
