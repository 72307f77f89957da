# Heart rate variability: spectra over 60 s, interval statistics over 30 s.
# NaN means unknown.

float64 lf_ms2
float64 hf_ms2
float64 lf_nu  # LF over LF + HF
float64 hf_nu
float64 lf_hf
float64 cvrr
float64 rmssd_ms
float64 pnn50  # 0 to 1
