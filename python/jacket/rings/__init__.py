"""What the entries of matrices and signals are.

Users name a ring by None, a `Zmod`, a `galois.GF` class or `object`. Inside, each becomes a
`Domain`, which does that ring's arithmetic on plain NumPy arrays.
"""

from jacket.rings.choose import domain_for, field_of
from jacket.rings.domain import Domain, Ring, Root
from jacket.rings.field import Field
from jacket.rings.modular import Residues, Zmod
from jacket.rings.numbers import INTEGERS, LONG_NUMBERS, NUMBERS, Numbers
from jacket.rings.objects import OBJECTS, Objects

__all__ = [
    "INTEGERS",
    "LONG_NUMBERS",
    "NUMBERS",
    "OBJECTS",
    "Domain",
    "Field",
    "Numbers",
    "Objects",
    "Residues",
    "Ring",
    "Root",
    "Zmod",
    "domain_for",
    "field_of",
]
