"""Follows every pack: its pressure, its time left, and what is wrong with it.

`rules` is pure, with times as Unix seconds. `watch` runs it for one district against NATS.
"""
