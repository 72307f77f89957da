"""What is measured beside the beats: breathing, variability, trends and posture."""
