"""Steering, pedals and speed: is somebody driving?"""
