from typing import Any

from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from unfold.admin import ModelAdmin


class ReadOnlyAdmin(ModelAdmin):  # type: ignore[misc]
    """Open to everyone who is logged in: `get_queryset` decides what each of them sees."""

    actions: Any = None

    def has_module_permission(self, request: HttpRequest) -> bool:
        return True

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return True

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def page(self, request: HttpRequest, template: str, row: Any, context: dict[str, Any]) -> HttpResponse:
        """A page of our own about one row, inside the dashboard's frame."""
        frame = self.admin_site.each_context(request) | {"opts": self.opts, "original": row, "title": str(row)}
        return TemplateResponse(request, f"dashboard/{template}.html", frame | context)
