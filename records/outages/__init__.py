"""The record of outages: who was in service, who was without it, when and why."""
