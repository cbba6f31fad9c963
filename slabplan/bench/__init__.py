"""Made-up cases, and the published experiment on them. See docs/experiment.md."""
