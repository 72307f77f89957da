"""The hypotension forecasts beside their baselines."""
