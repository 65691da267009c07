"""The public HTTP API. `routes` says what exists, and the rest of this package is driven by it."""
