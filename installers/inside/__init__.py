"""Scripts that the installed Python runs under Wine."""
