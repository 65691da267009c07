"""What leaves the board as a record: printable pages and exports."""
