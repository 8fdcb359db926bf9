"""Mass spectra: processing them, and finding compounds by their ions."""
