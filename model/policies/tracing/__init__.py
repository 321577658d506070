"""Contact tracing in three replaceable steps: whom to look for, when, and what follows."""
