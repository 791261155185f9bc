"""Only released paths, which `brinkwatch._moved` leads to `assessment` and `warning`."""
