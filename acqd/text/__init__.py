"""Text as people save it, whatever it is about."""
