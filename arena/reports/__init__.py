"""The wording of results, as lines and tables that can be rendered as text or HTML."""
