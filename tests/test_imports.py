import doctest
import importlib
import pkgutil

import pytest


@pytest.mark.parametrize("package", ["protocol", "arena", "bots", "tuner", "tui"])
def test_every_module_imports_and_its_examples_hold(package):
    found = pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}.")
    modules = [importlib.import_module(m.name) for m in found if not m.name.endswith(".__main__")]
    results = {module.__name__: doctest.testmod(module) for module in modules}
    assert results
    assert [name for name, result in results.items() if result.failed] == []
    assert package == "bots" or any(result.attempted for result in results.values())
