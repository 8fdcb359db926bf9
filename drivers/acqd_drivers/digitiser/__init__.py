"""What the links share that digitise a GC's analog output: above all, the run cycle."""
