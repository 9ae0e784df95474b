"""A finished run, as plain rows."""
