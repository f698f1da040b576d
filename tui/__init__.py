"""The Textual interface. Each part uses only those below it.

- ``cli``: the options of ``arena watch``, ``replay`` and ``play``, whose work is in ``commands``.
- ``app`` stacks the ``screens``, which are made of ``widgets``.
- ``sources`` fetches what is shown. Its words and pictures are those of ``arena.reports``.
"""
