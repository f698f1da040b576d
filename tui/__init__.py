"""The Textual interface. Each part uses only those below it.

- ``cli``: the options of ``arena watch``, ``replay`` and ``play``, whose work is in ``commands``.
- ``app`` stacks the ``screens``, which are made of ``widgets``.
- ``games`` draws each game, and ``sources`` fetches what is shown.
- ``drawing``: the canvas, the colours and the wording of numbers.
"""
