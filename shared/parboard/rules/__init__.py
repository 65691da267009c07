"""The fireground procedure. State, input and the time go in, and events come out: there is no I/O and no clock here.

`state` is what an incident looks like, and `log` folds commits into it and decides new ones. Each of the other
modules holds one topic's commands, events, deadlines and conditions.
"""
