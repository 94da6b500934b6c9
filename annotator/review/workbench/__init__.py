"""What the workbench's pages and their commands work out from a project."""
