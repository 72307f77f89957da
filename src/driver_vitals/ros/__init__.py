"""Thin nodes round the stages. The only package that imports rclpy."""
