"""The board as clients see it: its shape, and how it is built from an incident, its air and its alerts."""
