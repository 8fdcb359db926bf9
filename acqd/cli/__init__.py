"""The `acqd` command."""
