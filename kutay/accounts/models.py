from __future__ import annotations

import hashlib
import secrets
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import models
from django.utils import timezone

from solvers.errors import InputError

MOST_TOKENS = 50
USE_NOTED_EVERY = timedelta(minutes=5)  # so that reading does not mean writing


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


class Token(models.Model):
    """Acts as its user. Only its digest is kept."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    name = models.CharField(max_length=100, help_text="What it is for.")
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(auto_now_add=True)
    used_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def issue(cls, user: Any, name: str) -> tuple[Token, str]:
        """With its secret, which cannot be shown again."""
        if cls.objects.filter(user=user).count() >= MOST_TOKENS:
            raise InputError(f"a user may have {MOST_TOKENS} tokens; revoke one first")
        secret = f"kutay_{secrets.token_urlsafe(32)}"
        return cls.objects.create(user=user, name=name, digest=_digest(secret)), secret

    @classmethod
    def use(cls, secret: str) -> Token | None:
        token = cls.objects.select_related("user").filter(digest=_digest(secret), user__is_active=True).first()
        if token and not (token.used_at and token.used_at > timezone.now() - USE_NOTED_EVERY):
            cls.objects.filter(pk=token.pk).update(used_at=timezone.now())
        return token


class SigningKey(models.Model):
    """Django's secret key, where web servers share a database and no file."""

    value = models.CharField(max_length=100)

    def __str__(self) -> str:
        return "The signing key"

    @classmethod
    def shared(cls) -> str:
        return cls.objects.get_or_create({"value": secrets.token_urlsafe(50)}, pk=1)[0].value
