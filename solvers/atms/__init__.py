"""The tagged ATMS."""
