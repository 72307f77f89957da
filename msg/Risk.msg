# The scores that advise. None of them stops the vehicle by itself.
# NaN means unknown. time_s counts from the stream's start.

uint8 CONDITION_NONE=0
uint8 CONDITION_UNKNOWN=1
uint8 CONDITION_ACUTE_HEART_FAILURE=2
uint8 CONDITION_VENTRICULAR_TACHYCARDIA=3
uint8 CONDITION_VENTRICULAR_FIBRILLATION=4
uint8 CONDITION_BRADYCARDIA=5
uint8 CONDITION_HYPOTENSION=6

std_msgs/Header header
float64 time_s
bool forecast_valid
float64 probability  # of a hypotensive episode within the horizon
float64 threshold
float64 horizon_s
bool anomaly_valid
float64 knn_score
float64 knn_threshold
float64 lof_score
float64 lof_threshold
uint8 condition  # the likeliest reading of the anomaly
