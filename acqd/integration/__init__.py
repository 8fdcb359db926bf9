"""Peak detection and integration."""
