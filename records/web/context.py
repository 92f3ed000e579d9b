"""What a template is given."""

Context = dict[str, object]
