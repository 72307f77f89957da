"""The driver's page and its server."""
