"""Driver-health monitoring from a seat-back vibration sensor."""

from driver_vitals.compatibility import aliases

aliases.install()
