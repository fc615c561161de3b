"""The mount, its motion, the whole-pass planner and scoring. No I/O."""
