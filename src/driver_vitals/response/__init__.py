"""From an alert to a warning and a stop."""
