"""Uploaded files, read as they are validated so that an error stands beside its field."""

from collections.abc import Callable
from typing import Any, NamedTuple

from django import forms

from kutay.calls.models import Call, Revision
from kutay.calls.packed import pack
from kutay.formats.text import check_size
from solvers.errors import InputError


class Upload(NamedTuple):
    name: str
    data: bytes
    content: Any


class ReadFileField(forms.FileField):
    """Cleans to an Upload, or None."""

    def __init__(self, reader: Callable[[bytes], Any], **options: Any) -> None:
        super().__init__(allow_empty_file=True, **options)
        self.reader = reader

    def clean(self, data: Any, initial: Any = None) -> Upload | None:
        file = super().clean(data, initial)
        if not file:
            return None
        try:
            check_size(file.size)
            content = file.read()
            return Upload(file.name, content, self.reader(content))
        except InputError as error:
            raise forms.ValidationError(f"{file.name}: {error}") from None


def add_revision(call: Call, role: str, upload: Upload, author: Any) -> None:
    """Make the upload the call's current one. The caller saves the call."""
    document = upload.content.to_json()
    revision = Revision.objects.create(
        call=call,
        role=role,
        file_name=upload.name[-200:],
        original=upload.data,
        packed=pack(document),
        containers=len(document["containers"]),
        author=author,
    )
    setattr(call, role, revision)
