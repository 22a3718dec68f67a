import gc

from hypothesis import settings

# At Python's own thresholds, searching Pyomo's many objects takes a fifth of the suite's time.
gc.set_threshold(200_000, 10, 5)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=30)
settings.load_profile("seeded")
