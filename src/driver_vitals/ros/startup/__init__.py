"""Starting a plan's nodes, from a launch file or a terminal."""
