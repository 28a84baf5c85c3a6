"""How long a reading waits while long work goes on. docs/performance.md has the figures."""
