"""Closed-loop evaluation: a project's own procedure, put to work on simulated rivers."""
