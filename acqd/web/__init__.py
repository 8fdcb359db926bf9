"""The station in a browser: a JSON API, and the page that uses it."""
