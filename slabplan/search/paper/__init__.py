"""The methods of the published paper, for comparison: two differential evolutions and a rule of thumb."""
