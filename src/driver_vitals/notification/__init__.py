"""Calling for help: each stop becomes events, which wait in an outbox until they are posted."""
