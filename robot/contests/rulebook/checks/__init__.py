"""Checking a rules file. An error refuses the file, and a warning does not."""
