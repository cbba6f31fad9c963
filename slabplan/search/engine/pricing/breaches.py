"""The size of a breach, which its rule's penalty multiplies."""

from slabplan.search.engine.compiler.jit import inline

#: What a breach counts for beyond its size, in slabs, so that the smallest is still worth repairing.
LEAST_BREACH = 0.25
#: Large breaches cost more by the slab, or a penalty just too low would let in a flood of them.
STIFFNESS = 0.08


@inline
def breach(excess: float, slab_size: float) -> float:
    """`slab_size` is the excess that counts like one slab too many."""
    if excess <= 0:
        return 0.0
    slabs = excess / slab_size
    return LEAST_BREACH + slabs * (1 + STIFFNESS * slabs)
