"""A subpackage for each text: its method step by step, and its theorems as checkable claims."""
