"""Alert rules: one interface, one ordered list, and a file for each rule."""
