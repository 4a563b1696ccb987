"""The WSGI application."""

import os

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import connection
from django.utils.module_loading import import_string

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "kutay.settings")
application = get_wsgi_application()
if settings.KEY_IN_DATABASE:
    settings.SECRET_KEY = import_string("kutay.accounts.models.SigningKey").shared()
    connection.close()  # a server may fork after this
