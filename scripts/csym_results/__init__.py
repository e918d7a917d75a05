"""Reads, merges and presents the CSV files that csym's programs write."""
