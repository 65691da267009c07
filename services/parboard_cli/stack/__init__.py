"""The embedded stack behind `parboard up`: which processes run, on which ports, and how they are kept running."""
