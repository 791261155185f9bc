"""The credit paper: a firm's pack in the order of its decision, with the projection as a spreadsheet's formulas."""

from brinkwatch.reports.decision._paper import with_decision

__all__ = ["with_decision"]
