# How near to sleep the driver seems, from 0 to 1, and the parts that this is made of.
# NaN means unknown. time_s counts from the stream's start.

std_msgs/Header header
float64 time_s
float64 index
float64 threshold  # an index that stays above it advises a break
float64 body  # 0 to 1, from heart and breathing against this driver's own baseline
float64 steering  # 0 to 1, from still spells that end in a jerk
float64 time_at_wheel_s  # since the last break
