"""What the board's page shows of a plan, as JSON. `board/page/types.js` has the same shapes."""
