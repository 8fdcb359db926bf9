"""What raises and clears the alarms."""
