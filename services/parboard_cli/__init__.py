"""The `parboard` command and the embedded stack. Every service imports this file, so it imports nothing."""
