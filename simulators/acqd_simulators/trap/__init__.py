"""A simulated ion-trap GC/MS."""
