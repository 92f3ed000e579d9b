"""A state machine that changes a small plant in every way, and holds each answer to a model."""
