"""Options whose value depends on a firm's credit."""
