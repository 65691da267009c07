"""Everything that travels between services or is stored.

Stored messages must keep opening: add fields with defaults, and give a changed shape a new tag.
"""
