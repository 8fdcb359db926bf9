"""Signal physics and instrument models."""
