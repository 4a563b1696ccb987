"""The Celery application."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "kutay.settings")
app = Celery("kutay", include=["kutay.runs.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
