"""How a command gives up."""


class Failure(SystemExit):
    """Ends the command with exit status 1 and its message on stderr, without a traceback."""
