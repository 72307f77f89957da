"""The quality of service of each kind of topic."""

from rclpy.qos import QoSDurabilityPolicy, QoSProfile, QoSReliabilityPolicy

# A stage must see every event in order. The depth rides out a stall of a reader, and is volatile
# so that a restarted node never acts on an old alert.
STREAM = QoSProfile(depth=1000, reliability=QoSReliabilityPolicy.RELIABLE)
# Matches any publisher. For inputs of other stacks, and for a seat signal sent best-effort.
BEST_EFFORT = QoSProfile(depth=1000, reliability=QoSReliabilityPolicy.BEST_EFFORT)
# A state that late joiners need at once.
LATCHED = QoSProfile(depth=1, durability=QoSDurabilityPolicy.TRANSIENT_LOCAL)
# What the diagnostic aggregators expect.
DIAGNOSTICS = QoSProfile(depth=50, reliability=QoSReliabilityPolicy.RELIABLE)
