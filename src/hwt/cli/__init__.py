"""The `hwt` command."""
