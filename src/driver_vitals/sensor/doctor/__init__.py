"""Listens to a sensor and says in plain words what it hears."""
