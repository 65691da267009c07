"""The only writer of incident logs: who is here, where, and doing what."""
