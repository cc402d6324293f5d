web: MALLOC_ARENA_MAX=2 gunicorn dashboard.wsgi:application --preload --threads 32 --bind ${MOHOSCOPE_HOST:-127.0.0.1}:${PORT:-8050}
worker: mohoscope worker
