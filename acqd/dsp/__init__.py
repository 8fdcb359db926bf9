"""Signal processing on streams and arrays."""
