"""Building and trying the installers. None of this is in the wheel."""
