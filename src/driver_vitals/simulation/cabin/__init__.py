"""What else a seat sensor hears: sounds, roads, the driver's movements and its own faults.

The generators are plain functions of a duration, a sample rate and a random generator. They need no
virtual driver, so they can be laid over a real recording too.
"""
