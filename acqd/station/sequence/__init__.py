"""What to run next, when to start it, and where the valves must stand for it."""
