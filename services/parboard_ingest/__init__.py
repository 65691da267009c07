"""Takes frames from base stations, stores them, and hands orders back."""
