# The vehicle's motion and pedals.
# NaN means unknown.

std_msgs/Header header
float64 speed_mps
float64 acceleration_mps2
float64 distance_m
float64 driver_braking_mps2
float64 accelerator  # 0 to 1
