"""Questioning stored advice: explaining, comparing and replaying runs."""
