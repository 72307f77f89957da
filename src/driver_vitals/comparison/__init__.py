"""Setting results beside a reference: beat scores, agreement and result tables."""
