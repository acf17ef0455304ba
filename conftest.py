"""What every test shares."""

from hypothesis import HealthCheck, settings

# The same examples on every run, and no verdict that depends on the speed of the computer.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
