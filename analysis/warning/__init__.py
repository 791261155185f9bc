"""The warning score: the chance of a downgrade or default within six months, and its reasons."""

from brinkwatch.analysis.warning._inputs import WARNING_DAYS, days_to_event, rating_events
from brinkwatch.analysis.warning._reasons import fit_note, real_world_probabilities, reasons
from brinkwatch.analysis.warning._signals import signals, with_signals

__all__ = [
    "WARNING_DAYS",
    "days_to_event",
    "fit_note",
    "rating_events",
    "real_world_probabilities",
    "reasons",
    "signals",
    "with_signals",
]
