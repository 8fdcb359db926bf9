"""Work on stored runs: records, import, reprocessing and results."""
