"""Offline analysis of drives: tables, reports and batches."""
