"""Every write. Each operation is one transaction, and is told who acts and when."""
