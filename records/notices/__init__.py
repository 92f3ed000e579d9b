"""Telling people by mail, chat or webhook that the records show something wrong."""
