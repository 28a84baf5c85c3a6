"""Real servers and a real browser for the tests, each started on loopback."""
