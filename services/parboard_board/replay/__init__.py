"""The board as it stood at a past instant."""
