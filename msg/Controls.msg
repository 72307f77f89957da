# One sample of the controls. Send 10 to 100 a second.
# Set a signal that the vehicle does not have to NaN.

std_msgs/Header header
float64 time_s  # from the stream's start; left at 0, the time of arrival is used
float64 steering_deg  # of the steering wheel
float64 speed_mps
float64 steering_torque_nm  # the driver's, on the wheel
float64 accelerator  # 0 to 1
float64 brake  # 0 to 1
bool lane_keeping  # the vehicle steers itself
