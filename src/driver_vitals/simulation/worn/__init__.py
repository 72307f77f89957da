"""Sensors that the virtual driver can wear: an ECG lead, a finger PPG and a heart rate strap."""
