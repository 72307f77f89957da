"""ECG, PPG, pressure and straps as pulse sources: real arrests, real artefacts, and the seat."""
