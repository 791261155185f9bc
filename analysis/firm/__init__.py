"""One firm's questions: evidence, attribution, stress and scenarios."""
