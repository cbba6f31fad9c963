"""Slab allocation and rolling schedules for hot strip mills."""
