"""Long work, run by Celery workers or by threads of the server."""
