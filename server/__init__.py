"""Serving the app: who may connect, and where slow work runs."""
