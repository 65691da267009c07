"""Watches every deadline, and tells accountability when one has passed."""
