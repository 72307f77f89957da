"""The warnings before a collapse, and how often they are given for nothing."""
