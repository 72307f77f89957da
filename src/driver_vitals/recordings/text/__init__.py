"""Text tables: encoding, layout, numbers and clocks."""
