"""The processes beside the web's: the waiting worker, a job's own, and those that answer heavy requests."""

__all__: list[str] = []
