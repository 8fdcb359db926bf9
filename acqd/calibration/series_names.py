"""The names of series: a compound's, or `name@channel` on its further channels."""


def fallbacks(series: str) -> list[str]:
    """The folded names under which its values and settings may stand, the closest first."""
    name = series.casefold()
    return [name, name.rpartition("@")[0]] if "@" in name else [name]
