"""The script language, its whole-script check, and its runner."""
