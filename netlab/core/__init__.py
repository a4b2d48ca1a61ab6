"""Exact numbers, the three problem types, solutions and their checker."""
