"""Updating the advice during the season, from the fish counted so far."""
