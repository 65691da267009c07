"""The air rules. State, a reading and the time go in; there is no I/O and no clock."""
