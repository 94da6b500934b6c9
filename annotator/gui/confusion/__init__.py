"""The live confusion matrix, and the commonest mistakes in it."""
