"""Django's PostgreSQL backend, made to live with a server that freezes or drops connections."""
