"""Statistics of run costs, where some runs were cut off and starts on one instance are alike."""

CONFIDENCE = 0.95
