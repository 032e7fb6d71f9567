"""Two local searches that sweep the variables and raise weights where they are stuck."""
