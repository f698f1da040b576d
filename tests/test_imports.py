import importlib
import pkgutil

import pytest


@pytest.mark.parametrize("package", ["protocol", "arena", "bots", "tuner", "tui"])
def test_every_module_can_be_imported(package):
    found = pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}.")
    names = [module.name for module in found if not module.name.endswith(".__main__")]
    assert [importlib.import_module(name).__name__ for name in names] == names != []
