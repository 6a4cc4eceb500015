"""Internal: settings, routes, the Celery application and the `cadangan` command."""
