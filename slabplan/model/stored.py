"""The names under which a written plan keeps what is read back from it. Released files rely on each of them."""

FORMAT = 1

SCHEDULE_SHEET = "Schedule"
SETTINGS_SHEET = "Settings"
OPENING_SHEET = "On the rolls"
START_SETTING = "plan.start"

#: A Strip's fields, in order, as columns of the sheets Schedule and On the rolls and as keys in the JSON.
STRIP_COLUMNS = ("slab_id", "order_id", "grade", "width_mm", "gauge_mm", "hardness", "strip_km", "hot")
