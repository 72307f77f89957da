"""The sensor's wire protocols, links and sample clock."""
