"""A simulated cohort with planted effects."""
