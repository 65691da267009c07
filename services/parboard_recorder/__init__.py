"""Copies every stream to Postgres, and trims the streams behind it."""
