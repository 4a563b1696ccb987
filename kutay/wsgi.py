"""The WSGI application."""

import gc
import os
import sys

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import connection
from django.utils.module_loading import import_string

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "kutay.settings")
application = get_wsgi_application()
if settings.KEY_IN_DATABASE:
    settings.SECRET_KEY = import_string("kutay.accounts.models.SigningKey").shared()
    connection.close()  # a server may fork after this

# The remembered plans are many objects with no cycles. At the usual pace, the collector spends its time on them.
gc.set_threshold(50_000, 20, 50)
sys.setswitchinterval(0.001)  # a light page waits this long for a heavy one after each of its queries
