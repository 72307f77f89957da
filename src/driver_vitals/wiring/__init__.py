"""Which nodes and topics make up the graph, and how a start is planned. Needs no ROS."""
