"""How anything is written and read: the ledger, history, locks, kinds of table and backups."""
