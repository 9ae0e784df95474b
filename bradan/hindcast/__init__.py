"""Forecasting past years from what was known before each, and scoring the forecasts."""
