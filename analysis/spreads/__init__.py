"""What the market charges for a firm's credit, and what would be fair."""
