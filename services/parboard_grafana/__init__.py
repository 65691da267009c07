"""Grafana wallboards, built from code, and their upload to an existing Grafana."""
