"""Pulse sources beside the seat, and their fusion."""
