from common import former_names

# Loaded with the settings, so that every task belongs to this app.
from config import celery as celery

former_names.install()
