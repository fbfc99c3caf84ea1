from importlib import import_module

from django.apps import AppConfig


class SiteConfig(AppConfig):
    name = "vqa_site"

    def ready(self) -> None:
        # Not in the package's __init__, where the commands that need no Django would pay for it.
        import_module("vqa_site.celery")
