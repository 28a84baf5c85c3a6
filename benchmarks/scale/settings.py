"""The product's settings, with the floor's table and routes added."""

from config.settings import *  # noqa: F403
from config.settings import INSTALLED_APPS, MIDDLEWARE

INSTALLED_APPS = [*INSTALLED_APPS, "benchmarks.scale"]
MIDDLEWARE = ["benchmarks.scale.floor.count_queries", *MIDDLEWARE]
ROOT_URLCONF = "benchmarks.scale.urls"
