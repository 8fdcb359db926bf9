"""Plausible electron-ionisation spectra: m/z to percent of the strongest ion.

They are made up from the usual fragments and isotope patterns, and are no reference data.
"""

SPECTRA: dict[str, dict[int, float]] = {
    "CFC-12": {35: 4, 50: 9, 66: 3, 85: 100, 87: 32, 101: 10, 103: 6.4, 105: 1},
    "CFC-11": {35: 7, 47: 9, 66: 14, 68: 4.5, 82: 3, 101: 100, 103: 64, 105: 10},
    "dichloromethane": {35: 6, 47: 15, 49: 100, 51: 32, 84: 70, 86: 45, 88: 7},
    "chloroform": {35: 8, 47: 25, 48: 11, 49: 8, 83: 100, 85: 64, 87: 10, 118: 2, 120: 2},
    "benzene": {39: 10, 50: 15, 51: 18, 52: 17, 63: 3, 74: 4, 77: 25, 78: 100, 79: 6.6},
    "tetrachloromethane": {35: 12, 47: 20, 82: 22, 84: 14, 117: 100, 119: 96, 121: 31, 123: 3},
    "toluene": {39: 12, 51: 7, 63: 8, 65: 13, 89: 4, 91: 100, 92: 60, 93: 4.5},
    "tetrachloroethene": {47: 20, 94: 35, 96: 22, 129: 70, 131: 67, 164: 78, 166: 100, 168: 48},
    "o-xylene": {39: 9, 51: 11, 65: 7, 77: 13, 79: 8, 91: 100, 92: 7.7, 105: 20, 106: 50},
}

# Water, nitrogen, oxygen, argon and carbon dioxide, from a small leak.
AIR = {14: 6.0, 16: 3.0, 17: 5.0, 18: 20.0, 28: 100.0, 29: 0.7, 32: 27.0, 40: 1.3, 44: 0.4}
# Cyclic siloxanes, from the column's phase.
BLEED = {73: 35.0, 96: 8.0, 133: 9.0, 191: 10.0, 207: 100.0, 208: 21.0, 209: 13.0, 281: 30.0}

# A town-air sample: name, retention time in s, width in s, amount. Two of them co-elute.
SAMPLE = (
    ("CFC-12", 38.0, 3.0, 900_000.0),
    ("CFC-11", 66.0, 3.0, 600_000.0),
    ("dichloromethane", 95.0, 3.2, 250_000.0),
    ("chloroform", 128.0, 3.2, 120_000.0),
    ("benzene", 155.0, 3.4, 500_000.0),
    ("tetrachloromethane", 156.0, 3.4, 200_000.0),
    ("toluene", 200.0, 3.6, 800_000.0),
    ("tetrachloroethene", 228.0, 3.6, 90_000.0),
    ("o-xylene", 268.0, 4.0, 160_000.0),
)
