"""Uncertain quantities, and the repeatable random draws behind them."""
