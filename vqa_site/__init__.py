"""Settings, URLs, the Celery app, the `vqa` command and starting processes."""
