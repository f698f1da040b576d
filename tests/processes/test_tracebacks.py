import pytest

from arena.processes.tracebacks import error_and_place

NODE = """/home/me/bot.mjs:4
  const x = nope;
            ^
ReferenceError: nope is not defined
    at file:///home/me/bot.mjs:4:13
    at ModuleJob.run (node:internal/modules/esm/module_job:218:25)
Node.js v20.10.0"""
JAVA = """Exception in thread "main" java.lang.IllegalStateException: no book
        at Bot.load(Bot.java:12)
        at Bot.main(Bot.java:3)"""
C = "bot: bot.c:9: main: Assertion `depth > 0' failed."


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (NODE, "ReferenceError: nope is not defined (bot.mjs, line 4)"),
        (JAVA, f"{JAVA.splitlines()[0]} (Bot.java, line 12)"),
        (C, C),
        ("loading\nno table", "no table"),
        ("", ""),
    ],
)
def test_the_error_and_its_place_are_found_in_other_languages(text, line):
    assert error_and_place(text.splitlines()) == line
