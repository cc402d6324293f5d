"""What `import mohoscope` needs of the dashboard: the library's names, and the printed figures."""

__all__: list[str] = []
