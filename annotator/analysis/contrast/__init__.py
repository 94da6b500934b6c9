"""Finding the contexts that tell two tags apart."""
