"""How often each kind of move is tried."""

from collections.abc import Mapping

import numpy as np

from slabplan.search.engine.arrays import ProblemArrays
from slabplan.search.engine.compiler.jit import Reals, Wholes
from slabplan.search.engine.moves.kinds import MoveKind
from slabplan.search.hybrid.tuning import MixParameters

_DROPS = np.isin(np.arange(len(MoveKind)), (MoveKind.REMOVE, MoveKind.WITHDRAW, MoveKind.CANCEL))


class MoveMix:
    """Tries a kind of move less often while it is seldom made: on some cases, whole kinds are of no use."""

    def __init__(self, shares: Mapping[MoveKind, float], least_share: float, tuning: MixParameters) -> None:
        self.made, self._tuning = np.zeros(len(MoveKind)), tuning
        self._shares, self._least_share = np.array([shares.get(move, 0) for move in MoveKind]), least_share
        self._menu = self._menu_of(self._shares)
        self._moves = 0

    @classmethod
    def for_coils(cls, arrays: ProblemArrays, tuning: MixParameters) -> "MoveMix":
        return cls(_of_use(arrays, tuning.shares), tuning.least_share, tuning)

    @classmethod
    def for_bundles(cls, arrays: ProblemArrays, tuning: MixParameters) -> "MoveMix":
        return cls(_of_use(arrays, tuning.bundled_shares), tuning.least_bundled_share, tuning)

    def menu(self, moves: int, may_drop: bool = True) -> Wholes:
        """The lots from which the next `moves` are drawn."""
        if self._moves >= self._tuning.review_every:
            tried = np.bincount(self._menu, minlength=len(MoveKind)) / len(self._menu) * self._moves
            worth = np.clip(self.made / np.maximum(tried, 1) / self._tuning.paying_rate, self._least_share, 1)
            self._menu = self._menu_of(self._shares * worth)
            self.made[:], self._moves = 0, 0
        self._moves += moves
        return self._menu if may_drop else self._menu[~_DROPS[self._menu]]

    def _menu_of(self, shares: Reals) -> Wholes:
        return np.repeat(np.arange(len(shares)), np.ceil(self._tuning.lots_per_share * shares).astype(int))


def _of_use(arrays: ProblemArrays, shares: Mapping[MoveKind, float]) -> dict[MoveKind, float]:
    has_use = {MoveKind.RESTACK: arrays.mill["shuffle_cost"], MoveKind.WAIT: len(arrays.tables["clock_rules"])}
    return {move: share for move, share in shares.items() if has_use.get(move, True)}
