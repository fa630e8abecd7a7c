"""The `jacket` command."""
