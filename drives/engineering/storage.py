"""Conditions for storing rubber belts, from Optibelt's manual, which follows DIN 7716."""

COLDEST_C, WARMEST_C = 15, 25
# Cold does no harm in store, but cold belts crack when they are bent.
FITTING_TEMPERATURE_C = 20
HUMIDITY_BELOW_PCT = 65
LEAST_HEAT_DISTANCE_MM = 1000
HIGHEST_STACK_MM = 300
HANGER_TO_PROFILE_HEIGHT = 10
