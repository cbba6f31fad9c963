"""The rules that the search may break for a while, at a price. Each has a slot among the state's penalties.

The other rules hold at all times: no move gives a slab to an order that it does not fit, for example.
"""

from slabplan.model.catalogue import BODY_RULES, COIL_RULES, STEP_RULES, UNIT_RULES

_RULES_WITH_OWN_SLOT = (*COIL_RULES, *BODY_RULES, *UNIT_RULES)

#: All step rules share this one.
JUMP_SLOT = 0
SLOT_OF = {rule.name: JUMP_SLOT for rule in STEP_RULES}
SLOT_OF |= {rule.name: slot for slot, rule in enumerate(_RULES_WITH_OWN_SLOT, start=1)}
#: The mill's own rules share one slot for each way of breaking them. Their jumps have JUMP_SLOT.
WINDOW_SLOT, APART_SLOT, LONG_RUN_SLOT, QUOTA_SLOT, MINIMUM_SLOT, HOURS_SLOT, SHIFT_QUOTA_SLOT, SLOT_COUNT = range(
    1 + len(_RULES_WITH_OWN_SLOT), 9 + len(_RULES_WITH_OWN_SLOT)
)

#: The section and key of each number that these rules' settings hold. The kernels read them as `state.limits[0]`.
#: The capacity of a unit is left out: moves and seeds need it too, so it is in `state.mill[0]`.
LIMIT_KEYS = [
    (part.section, key)
    for rule in _RULES_WITH_OWN_SLOT
    for part in rule.settings
    for key, about in part.model_fields.items()
    if key not in ("max_km", "max_slabs") and isinstance(about.default, int | float | None)
]

KM_SLOT, DUE_SLOT, HORIZON_SLOT, PAUSE_SLOT = (SLOT_OF[name] for name in ("unit_km", "due_date", "horizon", "pause"))

# Sets of slots, as bits.
EVERY_RULE = (1 << SLOT_COUNT) - 1
#: More coils can mend these.
MINIMUM_RULES = 1 << MINIMUM_SLOT | sum(1 << SLOT_OF[rule.name] for rule in _RULES_WITH_OWN_SLOT if rule.is_minimum)
CLOCK_RULES = sum(1 << slot for slot in (DUE_SLOT, HORIZON_SLOT, PAUSE_SLOT, HOURS_SLOT, SHIFT_QUOTA_SLOT))
PROFILE_SLOTS = [JUMP_SLOT, SLOT_OF["width_climb"]]  # it often takes a new unit to mend these
PROFILE_RULES = sum(1 << slot for slot in PROFILE_SLOTS)
