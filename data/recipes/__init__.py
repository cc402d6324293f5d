"""One module for each source, with a function ``build(sources)``."""
