"""Real chest records with what happens in a cabin laid over them."""
