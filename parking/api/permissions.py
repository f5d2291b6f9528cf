from rest_framework.permissions import BasePermission
from rest_framework.request import Request


class Nobody(BasePermission):
    """The default, so that a view which forgets to choose is closed."""

    def has_permission(self, request: Request, view: object) -> bool:
        return False
