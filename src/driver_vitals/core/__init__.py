"""What every package builds on: errors, settings, signals, storage and compiling."""
