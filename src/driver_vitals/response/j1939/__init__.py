"""SAE J1939, the bus of trucks and buses: its frames, both of its ends, and no ROS."""
