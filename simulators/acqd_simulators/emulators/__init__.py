"""Devices emulated at the level of their bytes, for tests through the real libraries."""
