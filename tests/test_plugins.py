from importlib.metadata import EntryPoint, EntryPoints

import pytest

from acqd import plugins
from acqd.errors import AcqdError, InputError


def test_an_unknown_name_lists_what_is_installed():
    with pytest.raises(InputError, match=r"no driver named 'hp' is installed; use .*varian-3800"):
        plugins.driver("hp")
    with pytest.raises(InputError, match=r"no link named 'usb' is installed; use .*simulator"):
        plugins.link("usb")


def test_a_plugin_that_does_not_import_is_named(monkeypatch):
    broken = EntryPoints([EntryPoint("hp", "absent_package:HP", "acqd.drivers")])
    monkeypatch.setattr(plugins, "entry_points", lambda group: broken)
    with pytest.raises(AcqdError, match=r"driver 'hp' .* does not load: .*absent_package"):
        plugins.driver("hp")
