"""The frozen shuffle of src/protocol/shuffle.cts, which ranks by the first draw of Baagøe's generator Alea."""

from __future__ import annotations

from array import array

WORD = 2**32


class _Hash:
    """Alea's hash. Its state runs on from one text to the next."""

    def __init__(self) -> None:
        self._state: float = 0xEFC8249D

    def fraction_of(self, text: str) -> float:
        state = self._state
        # JavaScript reads a string in UTF-16 units. The first here is a byte order mark.
        for unit in array("H", text.encode("utf-16", "surrogatepass"))[1:]:
            whole, fraction = divmod(0.02519603282416938 * (state + unit), 1)
            whole, fraction = divmod(fraction * whole, 1)
            state = whole + fraction * WORD
        self._state = state
        return int(state) % WORD / WORD


def rank(seed: int, key: str) -> float:
    hashed = _Hash()
    first, _, _ = (hashed.fraction_of(" ") for _ in range(3))
    start = (first - hashed.fraction_of(f"{seed}:{key}")) % 1
    return (2091639 * start + 1 / WORD) % 1
