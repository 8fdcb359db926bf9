"""The routes under /api. They parse, call and return."""
