"""The paper's rival methods, scores and experiments."""
