"""Blood pressure from the pulse wave and a cuff reading."""
