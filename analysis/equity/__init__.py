"""The share-price models on each firm's days."""
