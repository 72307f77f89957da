"""Driver-health monitoring from a seat-back vibration sensor."""
