"""What every request goes through: parsing and paging."""

from typing import Any

from django.conf import settings
from rest_framework import exceptions, negotiation, pagination, parsers

from kutay.formats.text import read_json
from solvers.errors import InputError


class JSONParser(parsers.JSONParser):
    def parse(self, stream: Any, media_type: str | None = None, parser_context: Any = None) -> Any:
        most_bytes = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if len(data := stream.read(most_bytes + 1)) > most_bytes:
            raise exceptions.ParseError(f"The body is larger than the limit of {most_bytes // 1_000_000} MB.")
        try:
            return read_json(data)
        except InputError as error:
            raise exceptions.ParseError(f"The body cannot be read: {error}.") from None


class AlwaysJSON(negotiation.DefaultContentNegotiation):
    """Whatever is accepted, so that a client that asks for a file can still be told what went wrong."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: str | None = None) -> tuple[Any, str]:
        return renderers[0], renderers[0].media_type


class Pages(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000
