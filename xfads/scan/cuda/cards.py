"""What a kernel must know of the card that it runs on."""

from typing import NamedTuple


class Card(NamedTuple):
    architecture: int  # as in sm_90
    processors: int
    shared_bytes: int  # the most that one block may have

    @property
    def room(self) -> int:
        return self.shared_bytes // 4


T4 = Card(75, 40, 64 * 1024)  # the oldest that NVRTC 13 compiles for
H100 = Card(90, 132, 227 * 1024)  # and the H200. Emulation and rehearsals stand in for it.
