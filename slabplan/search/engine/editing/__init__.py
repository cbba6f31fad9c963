"""The life of a move: it is written down (`segments`, `assigning`), bounded (`estimate`), then scored and made."""
