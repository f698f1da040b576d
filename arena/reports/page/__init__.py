"""A run as a page to publish: what it holds, and how it is written as HTML or Markdown."""
