"""Fitting smooth curves to death rates and counts. The SQL chooses what they are given."""
