"""The kinds of move. Each proposes one random change to the plan, and leaves the pricing to `editing`."""
