"""Proves that no plan costs less than a bound. Every allowed plan is a solution of its programs, at no higher cost."""
