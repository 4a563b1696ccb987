"""The WSGI application."""

import os
import sys

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import connection
from django.utils.module_loading import import_string

from kutay.runtime.collector import collect_as_a_service

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "kutay.settings")
collect_as_a_service()
application = get_wsgi_application()
if settings.KEY_IN_DATABASE:
    settings.SECRET_KEY = import_string("kutay.accounts.models.SigningKey").shared()
    connection.close()  # a server may fork after this

sys.setswitchinterval(0.001)  # a light page waits this long for a heavy one after each of its queries
