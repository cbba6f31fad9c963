"""How often each kind of move is tried."""

import numpy as np

from slabplan.search.engine.arrays import ProblemArrays
from slabplan.search.engine.compiler.jit import Reals, Wholes
from slabplan.search.engine.moves.kinds import BUNDLED_SHARES, SHARES, MoveKind
from slabplan.search.hybrid.parameters import MIX


class MoveMix:
    """Tries a kind of move less often while it is seldom made: on some cases, whole kinds are of no use."""

    def __init__(self, shares: dict[MoveKind, float], least_share: float) -> None:
        self.made = np.zeros(len(MoveKind))
        self._shares, self._least_share = np.array([shares.get(move, 0) for move in MoveKind]), least_share
        self._menu = _menu_of(self._shares)
        self._moves = 0

    @classmethod
    def for_coils(cls, arrays: ProblemArrays) -> "MoveMix":
        return cls(SHARES if arrays.mill["shuffle_cost"] else SHARES | {MoveKind.RESTACK: 0}, MIX.least_share)

    @classmethod
    def for_bundles(cls) -> "MoveMix":
        return cls(BUNDLED_SHARES, MIX.least_bundled_share)

    def menu(self, moves: int) -> Wholes:
        """The lots from which the next `moves` are drawn."""
        if self._moves >= MIX.review_every:
            tried = np.bincount(self._menu, minlength=len(MoveKind)) / len(self._menu) * self._moves
            worth = np.clip(self.made / np.maximum(tried, 1) / MIX.paying_rate, self._least_share, 1)
            self._menu = _menu_of(self._shares * worth)
            self.made[:], self._moves = 0, 0
        self._moves += moves
        return self._menu


def _menu_of(shares: Reals) -> Wholes:
    return np.repeat(np.arange(len(shares)), np.ceil(MIX.lots_per_share * shares).astype(int))
