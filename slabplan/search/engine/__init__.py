"""The compiled local search. docs/engine.md explains its words.

`packing` turns a task into arrays, and a `Worker` calls the kernels on one thread's `SearchState`. A kernel works in
place on that state and allocates nothing. From the top down, each folder calls only those below it:

- `entries`: what Python calls, such as a batch of annealing;
- `moves`: picks a change to the plan;
- `editing`: writes the change down, estimates it, and makes it if it is good enough;
- `pricing`: what a step, a coil, an order and a unit cost, and which rules they break; `pricing/clock.py` times them;
- `compiler`: numba, the cache of its output, and the calls to that.

`bundles`, `parts` and `windows` derive smaller problems from the arrays, on which the same kernels work.
"""
