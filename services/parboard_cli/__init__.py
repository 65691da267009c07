"""The `parboard` command and the embedded stack that it runs."""
