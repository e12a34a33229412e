"""Where candidates come from: tag profiles, guessers and analysers."""
