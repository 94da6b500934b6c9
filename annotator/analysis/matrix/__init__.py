"""The confusion matrix as a table and a figure, to publish."""
