"""A planner's jobs. Every front end calls these, and only parses what it is given and shows what comes back.

`opening` reads files, a `Draft` is a plan in hand that can be scored, edited, explained and saved, and `searching`
makes one. The other modules are one job each. A job tells its `Listener` how it is going, and never prints.
"""
