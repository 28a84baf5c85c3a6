"""How fast Spanwise is at 10,000 and 100,000 drives. docs/performance.md has the method."""
