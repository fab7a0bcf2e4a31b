"""The figures of tumble-plot, one module for each kind of result."""
