"""The ways to reach a vehicle. Each is imported only when it is chosen."""
