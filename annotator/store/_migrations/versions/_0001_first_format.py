"""Format version 1, where upgrades start. A new project is made in today's format at once."""

revision = "1"
down_revision = None
