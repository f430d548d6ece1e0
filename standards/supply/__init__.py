"""The fire service's equipment and standard lays, as data that a brigade can extend."""

#: The alternative system's need by VAV P32: until which second, and how many L/s.
DEMAND_STEPS = ((15 * 60, 200 / 60), (45 * 60, 400 / 60), (120 * 60, 600 / 60))
