"""What a log tells of the clock: paces by product, the allowance for delays, and the stops that recur."""
