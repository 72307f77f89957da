"""The decision where an ECG, a PPG, a pressure or a strap testifies, with or without the seat."""
