"""What a file's columns mean: channels, time and rate."""
